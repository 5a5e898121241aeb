import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { text } from "node:stream/consumers";

/** Reads a password from a hidden prompt, or from the first line of piped input. A flag would expose it to `ps`. */
export async function readPassword({ confirm }: { confirm: boolean }): Promise<string> {
  if (!process.stdin.isTTY) return (await text(process.stdin)).split(/\r?\n/)[0] ?? "";
  const password = await ask("Password: ");
  if (confirm && password !== (await ask("Repeat the password: "))) throw new Error("The passwords differ.");
  return password;
}

async function ask(prompt: string): Promise<string> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output, terminal: true });
  terminal.on("SIGINT", () => process.kill(process.pid, "SIGINT"));
  process.stderr.write(prompt);
  return terminal.question("").finally(() => {
    terminal.close();
    process.stderr.write("\n");
  });
}
