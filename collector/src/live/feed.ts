import { randomBytes } from "node:crypto";
import type { Arrival } from "./arrival.js";

const MAX_BYTES = 32 * 2 ** 20;

/** Marks a position in a feed where entries may be missing. */
export const GAP = Symbol("gap");

/**
 * A bounded buffer of one tenant's latest entries, numbered in order of arrival. Each reader keeps its own position,
 * and a slow one loses entries instead of blocking the feed.
 */
export class Feed {
  /** Distinguishes this feed's numbers from those of an earlier feed, or of another collector's. */
  readonly epoch = randomBytes(6).toString("hex");
  /** Called when there is more to read. */
  readonly readers = new Set<() => void>();
  readonly #items = new Map<number, Arrival | typeof GAP>();
  #start = 0;
  #end = 0;
  #bytes = 0;

  /** The number of the oldest item that it still has. */
  get start(): number {
    return this.#start;
  }

  /** The number that the next item gets. */
  get end(): number {
    return this.#end;
  }

  at(number: number): Arrival | typeof GAP | undefined {
    return this.#items.get(number);
  }

  /** Removes every item, so that a tail that resumes cannot see an entry that has since been deleted. */
  clear(): void {
    this.#items.clear();
    this.#start = this.#end;
    this.#bytes = 0;
  }

  add(items: readonly (Arrival | typeof GAP)[]): void {
    const bytesOf = (item: Arrival | typeof GAP | undefined) => (typeof item === "object" ? item.bytes : 100);
    for (const item of items) {
      this.#items.set(this.#end++, item);
      this.#bytes += bytesOf(item);
    }
    for (const reader of this.readers) reader();
    for (; this.#bytes > MAX_BYTES; this.#items.delete(this.#start++)) this.#bytes -= bytesOf(this.at(this.#start));
  }
}
