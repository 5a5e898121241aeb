import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DAY, HOUR, MINUTE, now } from "../../collector/dist/time/micros.js";
import { range } from "../support/files.js";
import { at, bothTotals, count, countByHand, FOR_EVER, messages, producer, TODAY, uuid } from "./rows.js";

/** Rows of several sessions, accounts, services and levels, spread over some time. */
function traffic(from, length, rows = 600) {
  const producers = range(5).map((n) =>
    producer({ sessionId: n ? uuid(n) : null, accountId: n > 1 ? uuid(n % 2) : null }),
  );
  const choices = fc.record({
    make: fc.constantFrom(...producers),
    minute: fc.noBias(fc.integer({ min: 0, max: length / MINUTE - 1 })),
    sourceName: fc.constantFrom("billing", "shop"),
    level: fc.constantFrom("info", "warn", "error"),
    component: fc.constantFrom("db", "http"),
  });
  return fc
    .sample(choices, rows)
    .map(({ make, minute, ...fields }) => make({ ...fields, timestamp: from + minute * MINUTE + 7 }));
}

/** What every store must do in stats and retention. */
export function statsContract(fresh) {
  describe("stats", () => {
    test("equal a count of the rows, for any range, zone and grouping, before and after maintenance", async () => {
      const { site, store } = await fresh();
      const start = TODAY - 6 * DAY;
      const rows = traffic(start, 5 * DAY);
      const edge = fc
        .tuple(fc.nat(5), fc.constantFrom(0, 5 * HOUR, 7 * HOUR + 13 * MINUTE + 7))
        .map(([day, rest]) => start + day * DAY + rest);
      const requests = fc.record({
        range: fc.tuple(edge, edge),
        tz: fc.constantFrom("UTC", "UTC", "America/New_York", "Asia/Kolkata", "Asia/Kathmandu"),
        granularity: fc.constantFrom("hour", "day"),
        groupBy: fc.shuffledSubarray(["source", "source_name", "level", "component"]),
      });
      const agree = (stored) =>
        fc.assert(
          fc.asyncProperty(requests, async ({ range: ends, ...rest }) => {
            const request = { ...rest, from: Math.min(...ends), to: Math.max(...ends) };
            expect(await count(store, request)).toEqual(countByHand(stored, request));
          }),
          { numRuns: 25 },
        );
      await store.writer.append(rows.slice(0, 590));
      await agree(rows.slice(0, 590));
      await site.age(store);
      await store.writer.append(rows.slice(590));
      await agree(rows);
      await site.age(store);
      await agree(rows);
    });

    test.each([
      ["Europe/Berlin", "2024-03-30T00:00:00Z"],
      ["Europe/Berlin", "2024-10-26T00:00:00Z"],
      ["Asia/Kolkata", "2024-10-26T00:00:00Z"],
    ])("match the rows in %s around %s", async (tz, start) => {
      const { site, store } = await fresh(FOR_EVER);
      const rows = traffic(at(start), 3 * DAY);
      await store.writer.append(rows);
      await site.age(store);
      for (const granularity of ["day", "hour"]) {
        expect(await count(store, { tz, granularity })).toEqual(countByHand(rows, { tz, granularity }));
      }
    });

    test("stay right when a row arrives in the present hour after a refresh, or from the future", async () => {
      const { site, store } = await fresh();
      const make = producer({ sessionId: uuid(1) });
      const ahead = producer({ sessionId: uuid(2) });
      await store.writer.append([
        make(),
        make({ timestamp: now() - 2 * HOUR }),
        ahead({ timestamp: now() + 20 * HOUR }),
        ahead({ timestamp: now() + MINUTE }),
      ]);
      await site.age(store);
      await store.writer.append([make()]);
      expect(await bothTotals(store)).toEqual([5, 5]);
      for (const granularity of ["hour", "day"]) {
        const { summary } = await count(store, { granularity, from: now() - DAY, to: now() });
        expect(summary).toEqual({ log_count: 3, unique_sessions: 1, unique_accounts: 0, exact: true });
      }
    });
  });

  describe("retention", () => {
    const ages = [2, 45, 200, 500];

    async function aged() {
      const { site, store: first } = await fresh(FOR_EVER);
      const make = producer({ sessionId: uuid(1) });
      await first.writer.append(ages.map((days) => make({ timestamp: TODAY - days * DAY + HOUR, message: `${days}` })));
      const store = await site.open({ rowsDays: 30 });
      await site.age(store);
      return { site, store, make };
    }

    const agesIn = ({ entries }) =>
      entries.map((entry) => [Math.ceil((TODAY - at(entry.period_start)) / DAY), entry.log_count]);

    test("drops rows after 30 days, hourly stats after 90 and daily stats after 365", async () => {
      const { store } = await aged();
      expect(await messages(store)).toEqual(["2"]);
      expect(agesIn(await count(store))).toEqual([
        [45, 1],
        [2, 1],
      ]);
      const daily = await count(store, { granularity: "day" });
      expect(agesIn(daily)).toEqual([
        [200, 1],
        [45, 1],
        [2, 1],
      ]);
      expect(daily.summary).toEqual({ log_count: 3, unique_sessions: 1, unique_accounts: 0, exact: true });
    });

    test("says when expired rows would have been needed for an exact result", async () => {
      const { store } = await aged();
      const from = TODAY - 60 * DAY;
      expect((await count(store, { from, tz: "Europe/Berlin" })).summary).toMatchObject({ log_count: 2, exact: true });
      expect((await count(store, { from, tz: "Asia/Kolkata" })).summary).toMatchObject({ log_count: 2, exact: false });
      const searched = await count(store, { from, conditions: [{ kind: "contains", text: "" }] });
      expect(searched.summary).toMatchObject({ log_count: 1, exact: false });
    });

    test("keeps old counts when it is lengthened and a late row lands among them", async () => {
      const { site, make } = await aged();
      const store = await site.open(FOR_EVER);
      await store.writer.append([45, 200].map((days) => make({ timestamp: TODAY - days * DAY + HOUR })));
      for (const _round of range(2)) {
        expect(agesIn(await count(store, { from: TODAY - 60 * DAY }))).toEqual([
          [45, 2],
          [2, 1],
        ]);
        expect(agesIn(await count(store, { granularity: "day" }))).toEqual([
          [200, 2],
          [45, 2],
          [2, 1],
        ]);
        await site.age(store);
      }
    });
  });
}
