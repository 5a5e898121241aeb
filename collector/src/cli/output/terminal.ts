import { painter, printable } from "@logferry/logging/internal";

/** Colours what goes to standard output, if that is a terminal. */
export const paint = painter(process.stdout.isTTY === true);

/** Writes data to standard output, and waits while its reader is behind. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(text, (error) => (error ? reject(error) : resolve())));
}

/** Writes a line for people to standard error. */
export function printMessage(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

/** Says that nothing matches, and if the range was the default one, what may help. */
export function printNoMatch({ from }: { from?: string }): void {
  printMessage(from ? "No entries match." : "No entries match in 24 hours. Look further back with --from.");
}
