import type { Stats } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { ByteWindow } from "./byte-window.js";
import { HEAD_BYTES } from "./checkpoints.js";
import { isCompressed, MAGIC_BYTES } from "./compression.js";

/** An open file's decompressed content. It stays readable when the file is renamed or deleted. */
export class LogContent {
  readonly path: string;
  /** The device and the inode, which a rename keeps. */
  readonly inode: string;
  readonly compressed: boolean;
  readonly #handle: FileHandle;
  #window: ByteWindow | undefined;
  #head: Buffer | undefined;

  private constructor(path: string, handle: FileHandle, stats: Stats, compressed: boolean) {
    this.path = path;
    this.inode = inodeOf(stats);
    this.compressed = compressed;
    this.#handle = handle;
  }

  static async open(path: string): Promise<LogContent> {
    const handle = await open(path, "r");
    try {
      return new LogContent(path, handle, await handle.stat(), isCompressed(await readAt(handle, 0, MAGIC_BYTES)));
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  stat(): Promise<Stats> {
    return this.#handle.stat();
  }

  /** The first bytes. */
  async head(): Promise<Buffer> {
    if (!this.compressed) return this.read(0, HEAD_BYTES);
    this.#head ??= Buffer.from(await this.read(0, HEAD_BYTES));
    return this.#head;
  }

  /** Up to `length` bytes from `offset`; fewer only at the end. */
  async read(offset: number, length: number): Promise<Buffer> {
    if (!this.compressed) return readAt(this.#handle, offset, Math.min(length, (await this.stat()).size - offset));
    if (!this.#window || this.#window.start > offset) {
      this.#window?.close();
      this.#window = new ByteWindow(chunksOf(this.#handle));
    }
    return this.#window.read(offset, length).catch((error) => {
      this.#window = undefined;
      throw error;
    });
  }

  async close(): Promise<void> {
    this.#window?.close();
    await this.#handle.close();
  }
}

/** A file's identity on this machine, for as long as it exists. */
export function inodeOf({ dev, ino }: Stats): string {
  return `${dev}:${ino}`;
}

async function readAt(handle: FileHandle, position: number, length: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(Math.max(length, 0));
  const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
  return buffer.subarray(0, bytesRead);
}

async function* chunksOf(handle: FileHandle): AsyncGenerator<Buffer> {
  for (let position = 0; ; ) {
    const chunk = await readAt(handle, position, 65_536);
    if (chunk.length === 0) return;
    position += chunk.length;
    yield chunk;
  }
}
