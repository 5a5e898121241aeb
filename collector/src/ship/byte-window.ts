import { decompressed } from "./compression.js";

/** A sliding window over a byte stream. It decompresses the stream, and discards the bytes before the last read. */
export class ByteWindow {
  /** Whether the stream has ended. */
  ended = false;
  #start = 0;
  #chunks: Buffer[] = [];
  #length = 0;
  #arriving: Promise<void> | undefined;
  readonly #source: AsyncIterator<Buffer>;

  constructor(source: AsyncIterable<Buffer>) {
    this.#source = decompressed(source);
  }

  /** The offset of the first byte that it still has. */
  get start(): number {
    return this.#start;
  }

  /** Returns up to `length` bytes from `offset`. Returns fewer if the stream ends or `timeoutMs` passes first. */
  async read(offset: number, length: number, timeoutMs?: number): Promise<Buffer> {
    let timer: NodeJS.Timeout | undefined;
    const expiry = new Promise<"late">((resolve) => {
      if (timeoutMs !== undefined) timer = setTimeout(resolve, timeoutMs, "late");
    });
    try {
      for (
        this.#dropBefore(offset);
        !this.ended && this.#start + this.#length < offset + length;
        this.#dropBefore(offset)
      ) {
        this.#arriving ??= this.#receive();
        if ((await Promise.race([this.#arriving, expiry])) === "late") break;
      }
    } finally {
      clearTimeout(timer);
    }
    if (this.#chunks.length !== 1) this.#chunks = [Buffer.concat(this.#chunks)];
    return (this.#chunks[0] as Buffer).subarray(offset - this.#start, offset - this.#start + length);
  }

  close(): void {
    this.#source.return?.().catch(() => {});
  }

  async #receive(): Promise<void> {
    const { done, value } = await this.#source.next();
    this.#arriving = undefined;
    this.ended = done === true;
    if (done) return;
    this.#chunks.push(value);
    this.#length += value.length;
  }

  #dropBefore(offset: number): void {
    for (let first = this.#chunks[0]; first && this.#start < offset; first = this.#chunks[0]) {
      const dropped = Math.min(offset - this.#start, first.length);
      if (dropped === first.length) this.#chunks.shift();
      else this.#chunks[0] = first.subarray(dropped);
      this.#start += dropped;
      this.#length -= dropped;
    }
  }
}
