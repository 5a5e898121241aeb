// Backpressure: bounds the memory of writes in progress. Each request reserves bytes as it reads them, and frees them
// when its response is sent. As the total grows, the collector reacts in three steps:
//   1. Above three commits' worth it is congested: streams are paused, and their frames wait unparsed.
//   2. BEHIND_BYTES above that, heavy searches are refused, and HTTP bodies wait a few seconds before they are read.
//   3. SPARE_BYTES above congestion, writes are refused too, with a retry delay.
import { CollectorError } from "@logferry/telemetry";
import { UploadQueue } from "./upload-queue.js";

const MB = 2 ** 20;
// What a record costs in memory besides its text.
const RECORD_OVERHEAD_BYTES = 200;
const USUAL_RECORD_BYTES = 550;
const BEHIND_BYTES = 8 * MB;
const SPARE_BYTES = 40 * MB;
// With less than this waiting, about 500 records, the database keeps up with ease.
const BUSY_BYTES = MB / 4;
// The most that unparsed frames may take while they wait.
const DEFERRABLE_BYTES = 96 * MB;

/** The memory that one request has reserved, from its first byte to its response. */
export interface Reservation {
  /** Resolves when the collector has room for another body, or after a few seconds at most. */
  waitForRoom(): Promise<void>;
  /** Reserves more. Throws a `CollectorError` that says to retry if there is no room. */
  add(bytes: number, records?: number): void;
  /**
   * Reserves memory for part of a body that is still arriving. These bytes do not count as congestion until the next
   * `add`, so that a slow upload does not pause the streams.
   */
  buffer(bytes: number): void;
}

/** The collector's memory budget for writes. */
export class Capacity {
  readonly #congestedBytes: number;
  #reservedBytes = 0;
  /** The part of the reserved bytes that waits for its sender, and not for the database. */
  #bufferedBytes = 0;
  #deferredBytes = 0;
  #openRequests = 0;
  #earlierBusyMs = 0;
  #busySince: number | undefined;
  #onIdle: (() => void) | undefined;
  readonly #deferred: (() => void)[] = [];
  // Deferred frames do not count here, so that busy streams cannot keep HTTP writes waiting.
  readonly #uploads = new UploadQueue(
    () => this.#reservedBytes - this.#bufferedBytes <= this.#congestedBytes + BEHIND_BYTES,
  );

  /** Leaves room for as many rows as the store takes in three commits: two under way, and one ready. */
  constructor(rowsInACommit: number) {
    this.#congestedBytes = 3 * rowsInACommit * USUAL_RECORD_BYTES;
  }

  /** The bytes of all the records that await their commit. */
  get heldBytes(): number {
    return this.#reservedBytes + this.#deferredBytes;
  }

  /** Whether the database is so far behind that heavy searches should be refused. */
  get behind(): boolean {
    return this.heldBytes - this.#bufferedBytes > this.#congestedBytes + BEHIND_BYTES;
  }

  /** The total time during which many records have been waiting for their commit. */
  get busyMs(): number {
    return this.#earlierBusyMs + (this.#busySince === undefined ? 0 : performance.now() - this.#busySince);
  }

  /** Whether records arrive faster than the database takes them. */
  get #congested(): boolean {
    return this.#reservedBytes - this.#bufferedBytes > this.#congestedBytes;
  }

  /** Runs a request with a reservation, which is freed when it ends. Refuses it once the collector is stopping. */
  async reserve<Result>(request: (reservation: Reservation) => Promise<Result>): Promise<Result> {
    if (this.#onIdle) throw new CollectorError("unavailable", "The collector is stopping.", { retryAfterMs: 1000 });
    let ownBytes = 0;
    let ownBufferedBytes = 0;
    const take = (moreBytes: number, bufferedBytes: number) => {
      // A request always fits if the others are small. Otherwise the largest allowed request could starve.
      const othersAreFew = this.#reservedBytes - ownBytes <= this.#congestedBytes;
      if (!othersAreFew && this.#reservedBytes + moreBytes > this.#congestedBytes + SPARE_BYTES) {
        throw new CollectorError("overloaded", "The collector is taking more than it can store.", {
          retryAfterMs: 1000,
        });
      }
      ownBytes += moreBytes;
      this.#reservedBytes += moreBytes;
      this.#bufferedBytes += bufferedBytes - ownBufferedBytes;
      ownBufferedBytes = bufferedBytes;
      this.#timeBusy();
    };
    const reservation: Reservation = {
      waitForRoom: () => this.#uploads.wait(),
      add: (bytes, records = 0) => take(bytes + records * RECORD_OVERHEAD_BYTES, 0),
      buffer: (bytes) => take(bytes, ownBufferedBytes + bytes),
    };
    this.#openRequests++;
    // Not `await`: a suspended function would keep `request`, and so its payload, in memory until the commit.
    return callAsync(request, reservation).finally(() => {
      this.#bufferedBytes -= ownBufferedBytes;
      this.#release(ownBytes);
    });
  }

  /**
   * While the collector is congested, queues a request that has been read but not parsed, and calls `start` when there
   * is room. Returns false if it was not queued: either there is room now, or the queue is full and it will be refused.
   */
  defer(bytes: number, start: () => void): boolean {
    if (!this.#congested || this.#deferredBytes + bytes > DEFERRABLE_BYTES) return false;
    this.#deferredBytes += bytes;
    this.#deferred.push(() => {
      this.#deferredBytes -= bytes;
      start();
    });
    return true;
  }

  /** Refuses new requests, and resolves when those under way have ended. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      if (this.#openRequests === 0) resolve();
    });
  }

  /** A request reserves its bytes as it starts, so this starts only as many as fit. */
  readonly #startDeferred = () => {
    while (!this.#congested && this.#deferred.length > 0) this.#deferred.shift()?.();
  };

  #timeBusy(): void {
    if (this.#reservedBytes - this.#bufferedBytes >= BUSY_BYTES) {
      this.#busySince ??= performance.now();
    } else {
      this.#earlierBusyMs = this.busyMs;
      this.#busySince = undefined;
    }
  }

  #release(bytes: number): void {
    this.#reservedBytes -= bytes;
    this.#openRequests--;
    this.#timeBusy();
    if (this.#deferred.length > 0) queueMicrotask(this.#startDeferred);
    this.#uploads.advance();
    if (this.#openRequests === 0) this.#onIdle?.();
  }
}

/** Calls a request at once, and turns what it throws into a rejection. */
async function callAsync<Result>(
  request: (reservation: Reservation) => Promise<Result>,
  reservation: Reservation,
): Promise<Result> {
  return request(reservation);
}
