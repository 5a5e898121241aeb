import { CollectorError } from "@logferry/telemetry";
import type { Caller } from "./caller.js";

const SWEEP_AT = 10_000;

/**
 * A token bucket for each key, stored as the time at which the bucket is full again (the generic cell rate algorithm).
 */
export class TokenBuckets {
  readonly #fullAt = new Map<string, number>();

  /** A key may run ahead of its rate by `burstMs`. */
  constructor(
    readonly burstMs: number,
    readonly now = () => performance.now(),
  ) {}

  /** How long a key must wait before it may spend again. */
  waitMs(key: string): number {
    return Math.max(Math.ceil((this.#fullAt.get(key) ?? 0) - this.now() - this.burstMs), 0);
  }

  /** Any amount can be spent at once, so that a batch larger than the burst can pass. The key then waits for longer. */
  spend(key: string, amount: number, perSecond: number): void {
    const now = this.now();
    if (this.#fullAt.size >= SWEEP_AT && !this.#fullAt.has(key)) {
      for (const [other, time] of this.#fullAt) if (time <= now) this.#fullAt.delete(other);
    }
    this.#fullAt.set(key, Math.max(this.#fullAt.get(key) ?? 0, now) + (amount / perSecond) * 1000);
  }
}

/** Enforces the rate limits of each account and token. Each collector counts separately. */
export class RateLimits {
  readonly #buckets = new TokenBuckets(1000);

  constructor(readonly perSecond: { records: number | undefined; queries: number }) {}

  /**
   * Throws a `CollectorError` with a retry time if the caller is over the limit. Otherwise returns a function that
   * records usage.
   */
  check({ accountId, credential }: Caller, kind: "records" | "queries"): (amount: number) => void {
    const rate = (kind === "records" ? credential?.maxRecordsPerSecond : null) ?? this.perSecond[kind];
    if (accountId === null || rate === undefined) return () => {};
    const key = kind + accountId;
    const retryAfterMs = this.#buckets.waitMs(key);
    if (retryAfterMs > 0) {
      throw new CollectorError("overloaded", `The credentials are past their limit of ${rate} ${kind} a second.`, {
        retryAfterMs,
      });
    }
    return (amount) => this.#buckets.spend(key, amount, rate);
  }
}
