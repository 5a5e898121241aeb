const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 10_000;

/** Delays that double after each failure. */
export class Backoff {
  #ceilingMs = FIRST_DELAY_MS;

  constructor(readonly random: () => number = Math.random) {}

  /** The next delay. It varies by half, so that clients that failed together do not return together. */
  next(): number {
    const delay = this.#ceilingMs * (0.5 + this.random() / 2);
    this.#ceilingMs = Math.min(this.#ceilingMs * 2, MAX_DELAY_MS);
    return delay;
  }

  reset(): void {
    this.#ceilingMs = FIRST_DELAY_MS;
  }
}
