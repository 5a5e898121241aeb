import { CollectorError } from "@logferry/telemetry";
import type { Caller } from "./caller.js";

const SWEEP_AT = 10_000;

/** Token buckets by key, each kept as the time at which all that it has spent is paid off. */
export class Buckets {
  readonly #paidOffAt = new Map<string, number>();

  /** A key may run ahead of its rate by `burstMs`. */
  constructor(
    readonly burstMs: number,
    readonly now = () => performance.now(),
  ) {}

  /** How long a key must wait before it may spend again. */
  waitMs(key: string): number {
    return Math.max(Math.ceil((this.#paidOffAt.get(key) ?? 0) - this.now() - this.burstMs), 0);
  }

  /** Any amount can be spent at once, so that a large batch is not refused for ever. The wait comes after. */
  spend(key: string, amount: number, perSecond: number): void {
    const now = this.now();
    if (this.#paidOffAt.size >= SWEEP_AT && !this.#paidOffAt.has(key)) {
      for (const [other, time] of this.#paidOffAt) if (time <= now) this.#paidOffAt.delete(other);
    }
    this.#paidOffAt.set(key, Math.max(this.#paidOffAt.get(key) ?? 0, now) + (amount / perSecond) * 1000);
  }
}

/** Holds each account and token to its rates, on this collector. */
export class RateLimits {
  readonly #buckets = new Buckets(1000);

  constructor(readonly perSecond: { records: number | undefined; queries: number }) {}

  /** Throws a `CollectorError` that says when to retry, or else returns a function that counts what was used. */
  admit({ accountId, credential }: Caller, kind: "records" | "queries"): (amount: number) => void {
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
