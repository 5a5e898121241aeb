import { CollectorError } from "@logferry/telemetry";
import type { Caller } from "../access/caller.js";
import type { RateLimits } from "../access/rate-limits.js";
import type { Capacity } from "../load/capacity.js";
import { ConcurrencyLimiter } from "../load/concurrency-limiter.js";

/**
 * Admission control for all reads. It applies the caller's rate limit, runs a few reads at a time, and rejects heavy
 * ones while writes are behind.
 */
export class ReadQueue {
  readonly #capacity: Capacity;
  readonly #limits: RateLimits;
  readonly #limiter = new ConcurrencyLimiter(4, 100, "queries");

  constructor(capacity: Capacity, limits: RateLimits) {
    this.#capacity = capacity;
    this.#limits = limits;
  }

  /**
   * Counts a read against the caller's rate limit, and returns the tenant that the read is confined to. Every read must
   * get its tenant from here.
   */
  admitRead(caller: Caller): string {
    const spend = this.#limits.check(caller, "queries");
    spend(1);
    return caller.tenant;
  }

  /** Runs a read when a slot is free. A `heavy` one may scan many entries, and is refused while writes are behind. */
  async run<Result>(heavy: boolean, read: () => Promise<Result>): Promise<Result> {
    if (heavy && this.#capacity.behind) {
      throw new CollectorError("overloaded", "The collector is behind on writes, which come before searches.", {
        retryAfterMs: 2000,
      });
    }
    return this.#limiter.run(read);
  }
}
