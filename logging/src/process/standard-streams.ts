import { writeSync } from "node:fs";
import { current } from "../logger/route.js";

/** Standard output or standard error. */
export type StandardStream = "stdout" | "stderr";

/** The file descriptor of each standard stream. */
export const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;

/** Replacements of `write` that turn output into log calls, and so must not be given Logferry's own. */
const loggingWrites = new WeakSet<object>();

/** Prints text before returning. Throws if the stream is closed. */
export function print(name: StandardStream, text: string): void {
  const stream = process[name];
  // Whatever replaces `write`, as pm2's cluster mode and test runners do, wants to see the output.
  const isReplaced = stream.write !== stream.constructor.prototype.write && !loggingWrites.has(stream.write);
  if (!isReplaced || !printThrough(stream, text)) writeWhole(DESCRIPTORS[name], Buffer.from(text));
}

/** False if the stream's `write` only tried to log the text. */
function printThrough(stream: NodeJS.WriteStream, text: string): boolean {
  const printing = { wasLogged: false };
  current.printing = printing;
  try {
    stream.write(text);
  } finally {
    current.printing = undefined;
  }
  if (printing.wasLogged) loggingWrites.add(stream.write);
  return !printing.wasLogged;
}

function writeWhole(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      // The pipe is full and non-blocking. Wait for its reader, as a blocking one would.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
