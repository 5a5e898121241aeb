import type { BatchOrigin } from "../protocol/submit.js";

// What a page may still send while it closes is 64 KB in all.
const FULL_BATCH_CHARACTERS = 16_000;

/** A submit frame's payload, under its key in the page's storage. */
export interface StoredBatch {
  readonly key: string;
  payload: string;
  count: number;
}

/**
 * The batches that await their acknowledgement, in memory and in `localStorage`. A page takes over all that it finds
 * there, also from tabs that are still open: a batch that is sent twice is stored once.
 */
export class BatchQueue {
  /** Oldest first. */
  readonly batches: StoredBatch[] = [];
  /** The last batch, while it takes more records. */
  open: StoredBatch | undefined;
  emitted = 0;
  dropped = 0;
  #sequence = 0;
  #saving = false;

  constructor(
    readonly prefix: string,
    readonly origin: BatchOrigin,
    readonly batchSize: number,
    readonly maxCharacters: number,
  ) {
    for (const key of withStorage((storage) => Object.keys(storage).sort()) ?? []) {
      const payload = key.startsWith(prefix) && withStorage((storage) => storage.getItem(key));
      if (!payload) continue;
      const count = payload.split("\n").length - 2;
      this.batches.push({ key, payload, count });
      this.emitted += count;
    }
  }

  add(line: string): void {
    if (!this.open) {
      const key = `${this.prefix}${Date.now()}.${this.origin.producer_id}.${String(this.#sequence).padStart(9, "0")}`;
      this.open = { key, payload: `${JSON.stringify({ ...this.origin, first_sequence: this.#sequence })}\n`, count: 0 };
      this.batches.push(this.open);
    }
    this.emitted++;
    this.#sequence++;
    this.open.payload += line;
    if (++this.open.count >= this.batchSize || this.open.payload.length >= FULL_BATCH_CHARACTERS) this.seal();
    if (this.#saving) return;
    this.#saving = true;
    queueMicrotask(() => this.#save());
  }

  /** Ends the open batch, so that it can be sent. */
  seal(): void {
    this.#save();
    this.open = undefined;
  }

  /** Says whether the batch was still there. */
  remove(batch: StoredBatch): boolean {
    const index = this.batches.indexOf(batch);
    if (index < 0) return false;
    this.batches.splice(index, 1);
    if (batch === this.open) this.open = undefined;
    // The tab that owns it may have added to it since.
    withStorage(
      (storage) => (storage.getItem(batch.key)?.length ?? 0) <= batch.payload.length && storage.removeItem(batch.key),
    );
    return true;
  }

  #save(): void {
    this.#saving = false;
    const drop = (batch: StoredBatch) => {
      this.dropped += batch.count;
      this.remove(batch);
    };
    // One record that is too large for the queue must not push all the others out.
    if (this.open && this.open.payload.length > this.maxCharacters) drop(this.open);
    let total = this.batches.reduce((sum, { payload }) => sum + payload.length, 0);
    for (const oldest of [...this.batches]) {
      if (total <= this.maxCharacters) break;
      total -= oldest.payload.length;
      drop(oldest);
    }
    const { open } = this;
    if (open) withStorage((storage) => storage.setItem(open.key, open.payload));
  }
}

/** Storage may be forbidden or full. The queue then lasts as long as the page. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
