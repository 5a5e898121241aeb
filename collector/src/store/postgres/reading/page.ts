import { LIMITS } from "../../../limits/limits.js";
import type { Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import { type LogsRequest, type Position, remainingRange } from "../../reader.js";

/** An entry that may be on a page. `bytes` is zero while its content has not been read. */
export interface PageItem extends Position {
  readonly bytes: number;
}

/** Keeps the first of the entries that a search has found so far: as many as fit on a page, and one more. */
export class Page<Item extends PageItem> {
  readonly #request: LogsRequest;
  #items: Item[] = [];
  /** The first entry that does not fit. It shows that there is a next page, and that nothing beyond it matters. */
  #overflow: Item | undefined;

  constructor(request: LogsRequest) {
    this.#request = request;
  }

  /** The entries that fit, in order. */
  get items(): readonly Item[] {
    return this.#items;
  }

  /** Whether more entries were found than fit. */
  get hasMore(): boolean {
    return this.#overflow !== undefined;
  }

  /** The part of the range in which a further entry could still get on the page. */
  get openRange(): TimeRange {
    const { from, to } = remainingRange(this.#request);
    if (!this.#overflow) return { from, to };
    const { timestamp } = this.#overflow;
    return this.#request.order === "asc" ? { from, to: timestamp + 1 } : { from: timestamp, to };
  }

  /** Whether an entry at or beyond some time could still get on the page. */
  isOpenAt(time: Micros): boolean {
    const { from, to } = this.openRange;
    return this.#request.order === "asc" ? time < to : time >= from;
  }

  /** Takes more entries, in any order. One that it has already is replaced. */
  add(found: readonly Item[]): void {
    const all = [...this.#items, ...(this.#overflow ? [this.#overflow] : []), ...found];
    const byKey = new Map(all.map((item) => [`${item.timestamp} ${item.id}`, item]));
    const direction = this.#request.order === "asc" ? 1 : -1;
    const sorted = [...byKey.values()].sort(
      (a, b) => direction * (a.timestamp - b.timestamp || (a.id < b.id ? -1 : 1)),
    );
    let count = 0;
    let bytes = 0;
    while (count < Math.min(sorted.length, this.#request.limit) && bytes < LIMITS.pageBytes) {
      bytes += sorted[count]?.bytes ?? 0;
      count++;
    }
    this.#items = sorted.slice(0, count);
    this.#overflow = sorted[count];
  }
}
