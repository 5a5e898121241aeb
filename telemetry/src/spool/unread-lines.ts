const SLAB_BYTES = 512 * 1024;
const NONE: Buffer = Buffer.alloc(0);

/** The newest lines of a segment, side by side in memory until they are taken. */
export class UnreadLines {
  /** How many records it holds. */
  count = 0;
  #slab = NONE;
  #start = 0;
  #end = 0;

  /** Adds what follows `from` in some bytes. If there is no room for that, it lets go of all that it holds instead. */
  add(count: number, bytes: Buffer, from: number): void {
    const length = bytes.length - from;
    if (this.#end + length > this.#slab.length) {
      const held = this.#slab.subarray(this.#start, this.#end);
      if (held.length + length > SLAB_BYTES) {
        this.clear();
        return;
      }
      // A new one, since what was taken from the old one may still be on its way.
      this.#slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
      this.#start = 0;
      this.#end = held.copy(this.#slab);
    }
    this.#end += bytes.copy(this.#slab, this.#end, from);
    this.count += count;
  }

  take(): Buffer {
    const lines = this.#slab.subarray(this.#start, this.#end);
    this.#start = this.#end;
    this.count = 0;
    return lines;
  }

  clear(): void {
    this.#slab = NONE;
    this.#start = 0;
    this.#end = 0;
    this.count = 0;
  }
}
