import { CollectorError } from "@logferry/telemetry";

const MB = 2 ** 20;
// What a record costs in memory besides its text.
const RECORD_OVERHEAD_BYTES = 200;

/** The room that one request holds, from its first byte to its answer. */
export interface Hold {
  /** Takes more room. Throws a `CollectorError` that says to retry if there is none. */
  add(bytes: number, records?: number): void;
}

/** Bounds the memory of writes under way. Past one mark, senders are made to wait; past another, they are refused. */
export class Capacity {
  #held = 0;
  #open = 0;
  #onIdle: (() => void) | undefined;
  readonly #waiting: (() => void)[] = [];

  constructor(
    readonly congestedBytes = 12 * MB,
    readonly fullBytes = 48 * MB,
  ) {}

  get heldBytes(): number {
    return this.#held;
  }

  /** Whether the database is behind, so that streams should not be read. */
  get congested(): boolean {
    return this.#held > this.congestedBytes;
  }

  /** Whether any sender is being made to wait. */
  get busy(): boolean {
    return this.congested || this.#waiting.length > 0;
  }

  /** Runs a request, and frees its room when it ends. Refuses it once the collector is stopping. */
  async holding<Result>(request: (hold: Hold) => Promise<Result>): Promise<Result> {
    if (this.#onIdle) throw new CollectorError("unavailable", "The collector is stopping.", { retryAfterMs: 1000 });
    let own = 0;
    const add = (bytes: number, records = 0) => {
      const more = bytes + records * RECORD_OVERHEAD_BYTES;
      // A request that is alone always fits, so that the largest allowed one cannot be refused for ever.
      if (this.#held + more > this.fullBytes && this.#held > own) {
        throw new CollectorError("overloaded", "The collector is taking more than it can store.", {
          retryAfterMs: 1000,
        });
      }
      own += more;
      this.#held += more;
    };
    this.#open++;
    try {
      return await request({ add });
    } finally {
      this.#release(own);
    }
  }

  /** Calls back, in turn with the others that wait, when the congestion has eased. */
  whenClear(resume: () => void): void {
    this.#waiting.push(resume);
  }

  /** Refuses new requests, and resolves when those under way have ended. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      if (this.#open === 0) resolve();
    });
  }

  #release(bytes: number): void {
    this.#held -= bytes;
    this.#open--;
    // One sender for each that leaves, so that a thousand do not rush in together.
    const admitted = this.congested ? 0 : this.#held < this.congestedBytes / 4 ? 16 : 1;
    for (const resume of this.#waiting.splice(0, this.#held === 0 ? Infinity : admitted)) resume();
    if (this.#open === 0) this.#onIdle?.();
  }
}
