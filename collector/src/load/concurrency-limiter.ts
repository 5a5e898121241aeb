import { CollectorError } from "@logferry/telemetry";

/** Runs at most `maxRunning` tasks at once, queues up to `maxWaiting` more, and refuses the rest. */
export class ConcurrencyLimiter {
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  /** `kind` names the work in the error for a full queue. */
  constructor(
    readonly maxRunning: number,
    readonly maxWaiting: number,
    readonly kind: string,
  ) {}

  /** Runs a task as soon as there is a free slot. Throws a `CollectorError` that says to retry if the queue is full. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#waiting.length >= this.maxWaiting) {
      throw new CollectorError("overloaded", `The limit of ${this.maxWaiting} waiting ${this.kind} is reached.`, {
        retryAfterMs: 2000,
      });
    }
    if (this.#running < this.maxRunning) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await work();
    } finally {
      // The slot goes straight to the next in the queue, so that a newcomer cannot overtake it.
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
