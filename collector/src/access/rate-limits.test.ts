import { describe, expect, test, vi } from "vitest";
import { OPERATOR } from "./caller.js";
import { RateLimits, TokenBuckets } from "./rate-limits.js";

describe("token buckets", () => {
  function bucketsWithClock(burstMs) {
    const clock = { now: 0 };
    return { clock, buckets: new TokenBuckets(burstMs, () => clock.now) };
  }

  test("allow a burst, and then make only that key wait", () => {
    const { buckets } = bucketsWithClock(1000);
    buckets.spend("a", 10, 10);
    expect(buckets.waitMs("a")).toBe(0);
    buckets.spend("a", 1, 10);
    expect([buckets.waitMs("a"), buckets.waitMs("b")]).toEqual([100, 0]);
  });

  test("let a batch larger than the burst pass, and make its key wait in proportion", () => {
    const { buckets, clock } = bucketsWithClock(1000);
    buckets.spend("a", 100, 10);
    clock.now = 8999;
    expect(buckets.waitMs("a")).toBe(1);
    clock.now = 9000;
    expect(buckets.waitMs("a")).toBe(0);
  });

  test("save up no more than the burst while a key is idle", () => {
    const { buckets, clock } = bucketsWithClock(1000);
    buckets.spend("a", 1, 10);
    clock.now = 3_600_000;
    buckets.spend("a", 20, 10);
    expect(buckets.waitMs("a")).toBe(1000);
  });

  test("keep limiting a key while thousands of others come and go", () => {
    const { buckets, clock } = bucketsWithClock(0);
    buckets.spend("greedy", 60, 1);
    for (; clock.now < 20_000; clock.now++) buckets.spend(`key ${clock.now}`, 1, 1000);
    expect(buckets.waitMs("greedy")).toBe(40_000);
  });
});

describe("rate limits", () => {
  const tokenOf = (accountId, maxRecordsPerSecond = null) => ({
    ...OPERATOR,
    accountId,
    credential: { maxRecordsPerSecond },
  });

  /** Spends an amount, with the clock stopped, and returns the error that the next request gets. */
  function errorAfter(limits, caller, kind, amount) {
    vi.spyOn(performance, "now").mockReturnValue(0);
    limits.check(caller, kind)(amount);
    try {
      limits.check(caller, kind);
      return undefined;
    } catch (error) {
      return error;
    }
  }

  test("reject a caller who is more than a second ahead, with the limit and a retry time", () => {
    const limits = new RateLimits({ records: 100, queries: 20 });
    expect(errorAfter(limits, tokenOf("a"), "queries", 20)).toBeUndefined();
    expect(errorAfter(limits, tokenOf("a"), "queries", 1)).toMatchObject({
      code: "overloaded",
      retryAfterMs: 50,
      message: expect.stringContaining("20 queries a second"),
    });
  });

  test("count each account, and records and queries, separately", () => {
    const limits = new RateLimits({ records: 100, queries: 20 });
    expect(errorAfter(limits, tokenOf("a"), "records", 200)).toMatchObject({ retryAfterMs: 1000 });
    expect(errorAfter(limits, tokenOf("a"), "queries", 1)).toBeUndefined();
    expect(errorAfter(limits, tokenOf("b"), "records", 1)).toBeUndefined();
  });

  test("use a token's own limit for its records, but not for its queries", () => {
    const limits = new RateLimits({ records: 100, queries: 20 });
    expect(errorAfter(limits, tokenOf("a", 1000), "records", 1000)).toBeUndefined();
    expect(errorAfter(limits, tokenOf("a", 1000), "queries", 40)).toMatchObject({ retryAfterMs: 1000 });
  });

  test("do not apply to a caller without an account, or to records if no limit is set", () => {
    const limits = new RateLimits({ records: undefined, queries: 20 });
    expect(errorAfter(limits, OPERATOR, "queries", 1e6)).toBeUndefined();
    expect(errorAfter(limits, tokenOf("a"), "records", 1e6)).toBeUndefined();
  });
});
