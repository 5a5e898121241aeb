import type { StreamingStats } from "../protocol/clients.js";
import { fitRecord } from "../protocol/fit-record.js";
import type { BatchOrigin, Rejection } from "../protocol/submit.js";

/** How large batches and their queue may grow. */
export interface QueueLimits {
  readonly batchSize: number;
  readonly batchCharacters: number;
  /** The size limit of the whole queue. Beyond it the oldest batches are dropped. */
  readonly maxCharacters: number;
}

/** A submit frame's payload, under its key in the page's storage. */
export interface StoredBatch {
  readonly key: string;
  payload: string;
  count: number;
}

/**
 * The batches that await their acknowledgement, in memory and, given a prefix for their keys, in `localStorage`. A page
 * takes over all that it finds there, also from tabs that are still open: a batch that is sent twice is stored once.
 */
export class BatchQueue {
  /** Oldest first. */
  readonly batches: StoredBatch[] = [];
  /** The last batch, while it takes more records. */
  open: StoredBatch | undefined;
  #emitted = 0;
  #dropped = 0;
  #acknowledged = 0;
  #rejected = 0;
  #sequence = 0;
  #saving = false;

  constructor(
    readonly prefix: string | undefined,
    readonly origin: BatchOrigin,
    readonly limits: QueueLimits,
  ) {
    for (const key of this.#withStorage((storage) => Object.keys(storage).sort()) ?? []) {
      const payload = key.startsWith(prefix as string) && this.#withStorage((storage) => storage.getItem(key));
      if (!payload) continue;
      const count = payload.split("\n").length - 2;
      this.batches.push({ key, payload, count });
      this.#emitted += count;
    }
  }

  add(line: string): void {
    if (!this.open) {
      const key = `${this.prefix}${Date.now()}.${this.origin.producer_id}.${String(this.#sequence).padStart(9, "0")}`;
      this.open = { key, payload: `${JSON.stringify({ ...this.origin, first_sequence: this.#sequence })}\n`, count: 0 };
      this.batches.push(this.open);
    }
    this.#emitted++;
    this.#sequence++;
    this.open.payload += fitRecord(line);
    const { batchSize, batchCharacters } = this.limits;
    if (++this.open.count >= batchSize || this.open.payload.length >= batchCharacters) this.seal();
    if (this.#saving) return;
    this.#saving = true;
    void Promise.resolve().then(() => this.#save());
  }

  /** Ends the open batch, so that it can be sent. */
  seal(): void {
    this.#save();
    this.open = undefined;
  }

  /**
   * Removes a batch that the collector has acknowledged, and counts its records. Returns whether it was still queued.
   */
  settle(batch: StoredBatch, rejections: readonly Rejection[]): boolean {
    if (!this.#remove(batch)) return false;
    this.#rejected += rejections.length;
    this.#acknowledged += batch.count - rejections.length;
    return true;
  }

  stats(): StreamingStats {
    const counts = { acknowledged: this.#acknowledged, dropped: this.#dropped, rejected: this.#rejected };
    const pending = this.#emitted - counts.acknowledged - counts.dropped - counts.rejected;
    return { emitted: this.#emitted, pending, ...counts };
  }

  #remove(batch: StoredBatch): boolean {
    const index = this.batches.indexOf(batch);
    if (index < 0) return false;
    this.batches.splice(index, 1);
    if (batch === this.open) this.open = undefined;
    // The tab that owns it may have added to it since.
    this.#withStorage(
      (storage) => (storage.getItem(batch.key)?.length ?? 0) <= batch.payload.length && storage.removeItem(batch.key),
    );
    return true;
  }

  #save(): void {
    this.#saving = false;
    const drop = (batch: StoredBatch) => {
      this.#dropped += batch.count;
      this.#remove(batch);
    };
    // One record that is too large for the queue must not push all the others out.
    if (this.open && this.open.payload.length > this.limits.maxCharacters) drop(this.open);
    let total = this.batches.reduce((sum, { payload }) => sum + payload.length, 0);
    for (const oldest of [...this.batches]) {
      if (total <= this.limits.maxCharacters) break;
      total -= oldest.payload.length;
      drop(oldest);
    }
    const { open } = this;
    if (open) this.#withStorage((storage) => storage.setItem(open.key, open.payload));
  }

  /** Storage may be forbidden or full. The queue then lasts as long as the page. */
  #withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
    try {
      return this.prefix === undefined ? undefined : use(localStorage);
    } catch {
      return undefined;
    }
  }
}
