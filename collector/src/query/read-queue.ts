import { CollectorError } from "@logferry/telemetry";
import type { Capacity } from "../ingest/capacity.js";

const MAX_RUNNING = 4;
const MAX_WAITING = 100;

/** Runs a few reads at a time, and sheds the heavy ones while writes are behind. */
export class ReadQueue {
  readonly #capacity: Capacity;
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  constructor(capacity: Capacity) {
    this.#capacity = capacity;
  }

  async run<Result>(heavy: boolean, read: () => Promise<Result>): Promise<Result> {
    if (heavy && this.#capacity.busy)
      throw overloaded("The collector is behind on writes, which come before searches.");
    if (this.#waiting.length >= MAX_WAITING)
      throw overloaded(`The limit of ${MAX_WAITING} waiting queries is reached.`);
    if (this.#running < MAX_RUNNING) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await read();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}

function overloaded(message: string): CollectorError {
  return new CollectorError("overloaded", message, { retryAfterMs: 2000 });
}
