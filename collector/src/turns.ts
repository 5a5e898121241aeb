import { CollectorError } from "@logferry/telemetry";

/** Runs a few pieces of work at a time, lets some more wait, and turns the rest away. */
export class Turns {
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  /** `kind` names the work in a refusal. */
  constructor(
    readonly maxRunning: number,
    readonly maxWaiting: number,
    readonly kind: string,
  ) {}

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
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
