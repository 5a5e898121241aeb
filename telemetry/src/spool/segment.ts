import { closeSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { BLOCK_HEADER_BYTES, type Block, decodeBlock, encodeBlock, peekHeader, skipDamage } from "./block.js";

/** A run of blocks that is written once, read once and removed whole. */
export interface Segment {
  readonly medium: "disk" | "memory";
  /** The first sequence number that it holds. */
  readonly first: number;
  /** The sequence number after its last. */
  readonly end: number;
  /** Its size on its medium. */
  readonly bytes: number;
  append(count: number, lines: string): void;
  /** The next block that is intact, or undefined when all that was appended has been read. */
  read(): Block | undefined;
  /** Closes its file, if it has one open. It can still be read. */
  close(): void;
  remove(): void;
}

const READ_AHEAD_BYTES = 256 * 1024;
const EMPTY: Buffer = Buffer.alloc(0);
// What a block in memory costs besides its lines.
const BLOCK_OBJECT_BYTES = 200;

let scratch: Buffer | undefined;

/** A segment in a file. */
export class FileSegment implements Segment {
  readonly medium = "disk";
  #descriptor: number | undefined;
  #offset = 0;
  #unparsed = EMPTY;

  /** With `end` and `bytes`, a file that exists. Without them, one that the first `append` creates. */
  constructor(
    readonly path: string,
    readonly first: number,
    public end = first,
    public bytes = 0,
  ) {}

  append(count: number, lines: string): void {
    scratch ??= Buffer.allocUnsafeSlow(256 * 1024);
    const block = encodeBlock(this.end, count, lines, scratch);
    this.#descriptor ??= openSync(this.path, "a+", 0o600);
    for (let written = 0; written < block.length; ) written += writeSync(this.#descriptor, block, written);
    this.bytes += block.length;
    this.end += count;
  }

  read(): Block | undefined {
    while (this.#fill(BLOCK_HEADER_BYTES)) {
      this.#fill(peekHeader(this.#unparsed)?.blockBytes ?? 0);
      const block = decodeBlock(this.#unparsed);
      if (block) {
        this.#unparsed = this.#unparsed.subarray(BLOCK_HEADER_BYTES + block.lines.length);
        return block;
      }
      this.#unparsed = skipDamage(this.#unparsed);
    }
    this.#unparsed = EMPTY;
    return undefined;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  remove(): void {
    this.close();
    try {
      rmSync(this.path, { force: true });
    } catch {
      // A file that stays is at worst sent again, which stores nothing twice.
    }
  }

  /** Reads until `wanted` bytes are buffered, and returns whether there were that many. */
  #fill(wanted: number): boolean {
    const held = this.#unparsed.length;
    const length = Math.min(Math.max(wanted - held, READ_AHEAD_BYTES), this.bytes - this.#offset);
    if (held >= wanted || length === 0) return held >= wanted;
    const bytes = Buffer.allocUnsafe(held + length);
    bytes.set(this.#unparsed);
    const read = this.#readAt(bytes.subarray(held), this.#offset);
    this.#offset += length;
    this.#unparsed = bytes.subarray(0, held + read);
    return this.#unparsed.length >= wanted;
  }

  /** A missing or unreadable file reads as empty, and so becomes a gap. A temporary failure is thrown. */
  #readAt(target: Buffer, position: number): number {
    let descriptor = this.#descriptor;
    try {
      descriptor ??= openSync(this.path, "r");
      return readSync(descriptor, target, 0, target.length, position);
    } catch (error) {
      if (["EMFILE", "ENFILE", "ENOMEM"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      return 0;
    } finally {
      if (descriptor !== undefined && descriptor !== this.#descriptor) closeSync(descriptor);
    }
  }
}

/** A segment in memory, which frees each block as it is read. */
export class MemorySegment implements Segment {
  readonly medium = "memory";
  end: number;
  bytes = 0;
  #blocks: Block[] = [];

  constructor(readonly first: number) {
    this.end = first;
  }

  append(count: number, text: string): void {
    const lines = Buffer.from(text);
    this.#blocks.push({ first: this.end, count, lines });
    this.bytes += lines.length + BLOCK_OBJECT_BYTES;
    this.end += count;
  }

  read(): Block | undefined {
    return this.#blocks.shift();
  }

  close(): void {}

  remove(): void {
    this.#blocks = [];
  }
}
