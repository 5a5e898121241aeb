import { painter, printable } from "@logferry/logging/internal";

/** Colours what goes to standard output, if that is a terminal. */
export const paint = painter(process.stdout.isTTY === true);

/** Writes data to standard output, and resolves once it is written, so that a slow reader applies backpressure. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(text, (error) => (error ? reject(error) : resolve())));
}

/** Writes a message for the user to standard error, with control characters escaped. */
export function printMessage(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

/** Prints that nothing matches, and suggests `--from` if the range was the default. */
export function printNoMatch({ from }: { from?: string }): void {
  printMessage(from ? "No entries match." : "No entries match in the last 24 hours. Look further back with --from.");
}
