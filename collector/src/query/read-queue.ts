import { CollectorError } from "@logferry/telemetry";
import type { Caller } from "../access/caller.js";
import type { RateLimits } from "../access/rate-limits.js";
import type { Capacity } from "../load/capacity.js";
import { ConcurrencyLimiter } from "../load/concurrency-limiter.js";

/** The one way to read. It applies the caller's rate limit, runs a few reads at a time, and sheds heavy ones while writes are behind. */
export class ReadQueue {
  readonly #capacity: Capacity;
  readonly #limits: RateLimits;
  readonly #limiter = new ConcurrencyLimiter(4, 100, "queries");

  constructor(capacity: Capacity, limits: RateLimits) {
    this.#capacity = capacity;
    this.#limits = limits;
  }

  /** Returns the tenant to which a caller's read is confined. No read has any other source of its tenant. */
  tenantFor(caller: Caller): string {
    this.#limits.check(caller, "queries")(1);
    return caller.tenant;
  }

  async run<Result>(heavy: boolean, read: () => Promise<Result>): Promise<Result> {
    if (heavy && this.#capacity.behind) {
      throw new CollectorError("overloaded", "The collector is behind on writes, which come before searches.", {
        retryAfterMs: 2000,
      });
    }
    return this.#limiter.run(read);
  }
}
