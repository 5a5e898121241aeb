import { writeSync } from "node:fs";

/** Standard output or standard error. */
export type StandardStream = "stdout" | "stderr";

/** The file descriptor of each. */
export const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;

/** Prints text before returning. Throws if the stream is closed. */
export function print(name: StandardStream, text: string): void {
  const stream = process[name];
  // Whatever replaces `write`, as pm2's cluster mode and test runners do, wants to see the output.
  if (stream.write !== stream.constructor.prototype.write) stream.write(text);
  else writeWhole(DESCRIPTORS[name], Buffer.from(text));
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
