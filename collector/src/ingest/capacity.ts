import { CollectorError } from "@logferry/telemetry";

const MB = 2 ** 20;
// What a record costs in memory besides its text.
const RECORD_OVERHEAD_BYTES = 200;
const USUAL_RECORD_BYTES = 550;
// Each of these is beyond the mark at which streams wait.
const BEHIND_BYTES = 8 * MB;
const SPARE_BYTES = 40 * MB;
const DEFERRABLE_BYTES = 96 * MB;

/** The room that one request holds, from its first byte to its answer. */
export interface Hold {
  /** Takes more room. Throws a `CollectorError` that says to retry if there is none. */
  add(bytes: number, records?: number): void;
  /** The same for part of a body. Until the next `add` it keeps no stream waiting, since the rest may be slow to come. */
  buffer(bytes: number): void;
}

/** Bounds the memory of writes under way. Past one mark, senders are made to wait; past another, they are refused. */
export class Capacity {
  readonly #congestedBytes: number;
  #held = 0;
  /** The part of what is held that awaits its sender, and not the database. */
  #buffered = 0;
  #deferredBytes = 0;
  #open = 0;
  #onIdle: (() => void) | undefined;
  readonly #waiting: (() => void)[] = [];

  /** Room for as many rows as the store takes in three commits: two under way, and one ready. */
  constructor(rowsInACommit: number) {
    this.#congestedBytes = 3 * rowsInACommit * USUAL_RECORD_BYTES;
  }

  get heldBytes(): number {
    return this.#held + this.#deferredBytes;
  }

  /** Whether the database is so far behind that searches should be shed. */
  get behind(): boolean {
    return this.#held - this.#buffered + this.#deferredBytes > this.#congestedBytes + BEHIND_BYTES;
  }

  get #congested(): boolean {
    return this.#held - this.#buffered > this.#congestedBytes;
  }

  /** Runs a request, and frees its room when it ends. Refuses it once the collector is stopping. */
  async holding<Result>(request: (hold: Hold) => Promise<Result>): Promise<Result> {
    if (this.#onIdle) throw new CollectorError("unavailable", "The collector is stopping.", { retryAfterMs: 1000 });
    let [own, ownBuffered] = [0, 0];
    const take = (more: number, buffered: number) => {
      // A request that is alone always fits, so that the largest allowed one cannot be refused for ever.
      if (this.#held + more > this.#congestedBytes + SPARE_BYTES && this.#held > own) {
        throw new CollectorError("overloaded", "The collector is taking more than it can store.", {
          retryAfterMs: 1000,
        });
      }
      own += more;
      this.#held += more;
      this.#buffered += buffered - ownBuffered;
      ownBuffered = buffered;
    };
    const hold: Hold = {
      add: (bytes, records = 0) => take(bytes + records * RECORD_OVERHEAD_BYTES, 0),
      buffer: (bytes) => take(bytes, ownBuffered + bytes),
    };
    this.#open++;
    return started(request, hold).finally(() => {
      this.#buffered -= ownBuffered;
      this.#release(own);
    });
  }

  /**
   * While the database is behind, keeps a request that has been read but not parsed, and starts it in its turn.
   * False if the request must start at once: because it can, or because too many wait, so that it is refused.
   */
  defer(bytes: number, start: () => void): boolean {
    if (!this.#congested || this.#deferredBytes + bytes > DEFERRABLE_BYTES) return false;
    this.#deferredBytes += bytes;
    this.#waiting.push(() => {
      this.#deferredBytes -= bytes;
      start();
    });
    return true;
  }

  /** Refuses new requests, and resolves when those under way have ended. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      if (this.#open === 0) resolve();
    });
  }

  /** Each takes its room as it starts, so a thousand do not rush in together. */
  readonly #startWaiting = () => {
    while (!this.#congested && this.#waiting.length > 0) this.#waiting.shift()?.();
  };

  #release(bytes: number): void {
    this.#held -= bytes;
    this.#open--;
    if (this.#waiting.length > 0) queueMicrotask(this.#startWaiting);
    if (this.#open === 0) this.#onIdle?.();
  }
}

/** Starts a request at once, with a throw as a rejection. Awaiting it would keep it, and so its payload, to its end. */
async function started<Result>(request: (hold: Hold) => Promise<Result>, hold: Hold): Promise<Result> {
  return request(hold);
}
