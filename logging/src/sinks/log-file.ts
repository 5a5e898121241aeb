import * as fs from "node:fs";
import { dirname } from "node:path";

const NEWLINE = 0x0a;

/** A write that stopped part-way. The lines before `written` are in the file, and the rest are not. */
export class PartialWrite extends Error {
  constructor(
    readonly written: number,
    cause: Error,
  ) {
    super(cause.message, { cause });
  }
}

/** A file to which whole lines are appended, and that other processes may append to, move or delete. */
export class LogFile {
  readonly path: string;
  #open: { descriptor: number; inode: number } | undefined;

  constructor(path: string) {
    this.path = path;
  }

  /** Opens the file that is at the path now, and returns its size and age. */
  refresh(): fs.Stats {
    const found = fs.statSync(this.path, { throwIfNoEntry: false });
    if (found && found.ino === this.#open?.inode) return found;
    this.close();
    fs.mkdirSync(dirname(this.path), { recursive: true });
    const descriptor = fs.openSync(this.path, "a+");
    const stats = fs.fstatSync(descriptor);
    this.#open = { descriptor, inode: stats.ino };
    // A crash may have left half a line, which must not swallow the next record.
    if (stats.size > 0 && !endsWith(descriptor, stats.size, Buffer.of(NEWLINE))) fs.writeSync(descriptor, "\n");
    return stats;
  }

  /** Appends lines in one system call, which keeps them apart from other processes' lines. */
  append(lines: Buffer): void {
    if (!this.#open) throw new Error(`${this.path} is not open`);
    const { descriptor } = this.#open;
    let written = 0;
    try {
      while (written < lines.length) written += fs.writeSync(descriptor, lines, written);
    } catch (error) {
      const whole = lines.subarray(0, written).lastIndexOf(NEWLINE) + 1;
      if (whole < written) removeTail(descriptor, lines.subarray(whole, written));
      throw new PartialWrite(whole, error as Error);
    }
  }

  close(): void {
    const open = this.#open;
    this.#open = undefined;
    if (open) fs.closeSync(open.descriptor);
  }
}

function endsWith(descriptor: number, size: number, tail: Buffer): boolean {
  const found = Buffer.alloc(tail.length);
  fs.readSync(descriptor, found, 0, tail.length, Math.max(size - tail.length, 0));
  return found.equals(tail);
}

function removeTail(descriptor: number, tail: Buffer): void {
  const { size } = fs.fstatSync(descriptor);
  if (endsWith(descriptor, size, tail)) fs.ftruncateSync(descriptor, size - tail.length);
}
