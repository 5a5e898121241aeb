import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { idOf } from "../../collector/dist/store/row.js";
import { DAY, HOUR, MINUTE, now } from "../../collector/dist/time/micros.js";
import { range } from "../support/files.js";
import { at, count, countByHand, FOR_EVER, find, messages, producer, TODAY, uuid } from "./rows.js";
import { searchContract } from "./search-contract.js";
import { signalContract } from "./signal-contract.js";

const oneOf = (column, ...values) => ({ kind: "oneOf", column, values });
const total = async (store, request) => (await count(store, request)).summary.log_count;
const bothTotals = (store) => Promise.all([total(store), total(store, { granularity: "day" })]);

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

/** What every store must do. */
export function storeContract(newSite) {
  async function fresh(retention) {
    const site = await newSite();
    return { site, store: await site.open(retention) };
  }

  searchContract(fresh);
  signalContract(fresh);

  describe("writing", () => {
    test("gives back every field of a row", async () => {
      const { store } = await fresh();
      const resource = { id: uuid(9), json: '{"host.name":"h","process.pid":7}' };
      const row = producer({ source: "server", sessionId: uuid(1), accountId: uuid(2), resource })({
        timestamp: TODAY + 1234,
        level: "fatal",
        message: "日本語 😀 \\ ' \t\n",
        tag: "audit",
        traceId: "a".repeat(32),
        spanId: "b".repeat(16),
        attributes: '{"id":18446744073709551615,"deep":{"list":[1.5,true,null,"x"]}}',
      });
      await store.append([row]);
      expect(await find(store)).toEqual([
        {
          id: idOf(row),
          timestamp: new Date(TODAY / 1000).toISOString().replace("000Z", "001234Z"),
          source: "server",
          source_name: "billing",
          session_id: uuid(1),
          account_id: uuid(2),
          level: "fatal",
          component: "app",
          message: "日本語 😀 \\ ' \t\n",
          tag: "audit",
          tenant: "default",
          trace_id: "a".repeat(32),
          span_id: "b".repeat(16),
          attributes: { id: 2n ** 64n - 1n, deep: { list: [1.5, true, null, "x"] } },
          resource: { "host.name": "h", "process.pid": 7 },
        },
      ]);
    });

    test("stores any text, time and sequence number unchanged", async () => {
      const { store } = await fresh();
      const text = fc.string({ unit: "binary", maxLength: 80, size: "max" }).map((value) => value.replaceAll("\0", ""));
      const rows = fc.record({
        message: text,
        component: text,
        tag: fc.option(text),
        sequence: fc.integer({ min: 0, max: 2 ** 47 }),
      });
      const make = producer();
      const written = fc.sample(rows, 300).map((fields, index) => make({ ...fields, timestamp: TODAY + index * 997 }));
      await store.append(written);
      const expected = written.map((row) => ({
        id: idOf(row),
        message: row.message,
        component: row.component,
        tag: row.tag,
      }));
      expect(await find(store)).toMatchObject(expected);
    });

    test("stores and counts a resend once, however it is batched", async () => {
      const { store } = await fresh();
      const make = producer();
      const [a, b, c] = ["a", "b", "c"].map((message) => make({ message }));
      await store.append([a]);
      expect(await store.append([a, b, b, c])).toEqual([b, c]);
      expect(await store.append([c, a])).toEqual([]);
      expect(await messages(store)).toEqual(["a", "b", "c"]);
      expect(await bothTotals(store)).toEqual([3, 3]);
    });

    test("stores and counts once a resend that comes under other credentials", async () => {
      const { store } = await fresh();
      const make = producer({ sessionId: uuid(1), accountId: uuid(2) });
      const rows = range(5).map(() => make());
      await store.append(rows.slice(0, 3));
      const origin = { ...rows[0].origin, sessionId: uuid(3), accountId: uuid(4) };
      await store.append(rows.slice(1).map((row) => ({ ...row, origin })));
      expect(await find(store)).toHaveLength(5);
      expect(await bothTotals(store)).toEqual([5, 5]);
      expect((await count(store)).summary).toMatchObject({ unique_sessions: 2, unique_accounts: 2 });
    });

    test("stores overlapping batches once when two collectors commit them together", async () => {
      const { site, store } = await fresh();
      const other = await site.open();
      const make = producer();
      const rows = range(900).map(() => make());
      const parts = [rows.slice(0, 600), rows.slice(300).reverse(), rows];
      const added = await Promise.all(parts.map((part, index) => (index % 2 ? other : store).append(part)));
      expect(added.flat()).toHaveLength(900);
      expect(await find(store)).toHaveLength(900);
      expect(await bothTotals(store)).toEqual([900, 900]);
    });

    test("adds exactly two rows of [duplicate, new, new] to data that has been compressed", async () => {
      const { site, store } = await fresh();
      const make = producer();
      const rows = range(2500).map((n) => make({ timestamp: TODAY - 10 * DAY + n * 1000 }));
      await store.append(rows);
      await site.age(store);
      const added = [1200, 1201].map((n) => make({ timestamp: rows[n].timestamp }));
      expect(await store.append([rows[1200], ...added])).toEqual(added);
      expect(await find(store)).toHaveLength(2502);
      expect(await bothTotals(store)).toEqual([2502, 2502]);
      await site.age(store);
      expect(await bothTotals(store)).toEqual([2502, 2502]);
    });

    test("remembers when an id was first received", async () => {
      const { store } = await fresh();
      await store.firstReceived([uuid(1)], TODAY + 1);
      expect(Object.fromEntries(await store.firstReceived([uuid(1), uuid(2)], TODAY + 2))).toEqual({
        [uuid(1)]: TODAY + 1,
        [uuid(2)]: TODAY + 2,
      });
    });

    test("keeps its identity, rows and retention when it is opened again", async () => {
      const { site, store } = await fresh({ rowsDays: 100 });
      await store.append([producer()()]);
      const again = await site.open();
      expect([again.id, again.retention]).toEqual([store.id, { rowsDays: 100, hourlyDays: 100, dailyDays: 365 }]);
      expect(await find(again)).toHaveLength(1);
    });
  });

  describe("reading", () => {
    test.each(["asc", "desc"])(
      "pages %s through 1,050 records of one millisecond in the order written",
      async (order) => {
        const { store } = await fresh();
        const make = producer();
        const rows = range(1050).map(() => make({ timestamp: TODAY }));
        await store.append(rows.toReversed());
        const pages = [];
        let after: object | undefined;
        do {
          const page = await store.findLogs({
            tenant: "default",
            from: 0,
            to: TODAY + 1,
            conditions: [],
            order,
            limit: 350,
            after,
          });
          pages.push(page.entries.map((entry) => entry.id));
          after = page.next;
        } while (after);
        expect(pages).toHaveLength(3);
        expect(pages.flat()).toEqual((order === "asc" ? rows : rows.toReversed()).map(idOf));
      },
    );

    test("finds a trace in old data, with an entry that came late and one of the present hour", async () => {
      const { site, store } = await fresh();
      const make = producer();
      const [traceId, other] = ["1", "2"].map((digit) => digit.repeat(32));
      const old = TODAY - 10 * DAY;
      await store.append(
        [0, 1, HOUR].flatMap((offset) => [traceId, other].map((id) => make({ timestamp: old + offset, traceId: id }))),
      );
      await site.age(store);
      await store.append([make({ timestamp: old + MINUTE, traceId }), make({ traceId })]);
      for (const _round of range(2)) {
        const conditions = [oneOf("trace_id", traceId)];
        expect([(await find(store, { conditions })).length, await total(store, { conditions })]).toEqual([5, 5]);
        await site.age(store);
      }
    });

    test("ends a page of large entries early, with a cursor", async () => {
      const { store } = await fresh();
      const make = producer();
      await store.append(range(20).map(() => make({ message: "x".repeat(1_000_000) })));
      const request = { tenant: "default", from: 0, to: now(), conditions: [], order: "asc", limit: 100 };
      const { entries, next } = await store.findLogs(request);
      expect(entries).toHaveLength(17);
      expect(await find(store, { after: next })).toHaveLength(3);
    });

    test("filters by every condition, and takes users' text as text", async () => {
      const { store } = await fresh();
      const [mine, other] = [producer({ sessionId: uuid(1), accountId: uuid(2) }), producer({ source: "server" })];
      await store.append([
        mine({ timestamp: TODAY, message: "100% ÉTÉ", component: "a_b.c", tag: "t", traceId: "1".repeat(32) }),
        other({ timestamp: TODAY + 1, message: "100x '; -- \\", component: "axb", level: "error", sourceName: "o'" }),
        producer({ tenant: "other" })({ timestamp: TODAY, message: "100% theirs" }),
      ]);
      const [first, second] = [["100% ÉTÉ"], ["100x '; -- \\"]];
      const cases = [
        [{ conditions: [oneOf("session_id", uuid(1)), oneOf("account_id", uuid(2))] }, first],
        [{ conditions: [oneOf("tag", "t"), oneOf("trace_id", "1".repeat(32))] }, first],
        [
          { conditions: [oneOf("source", "server"), oneOf("source_name", "o'"), oneOf("level", "error", "fatal")] },
          second,
        ],
        [{ conditions: [{ kind: "prefix", column: "component", prefix: "a_b" }] }, first],
        [{ conditions: [{ kind: "contains", text: "0% été" }] }, first],
        [{ conditions: [{ kind: "contains", text: "0_" }] }, []],
        [{ conditions: [{ kind: "contains", text: "'; -- \\" }] }, second],
        [{ from: TODAY + 1 }, second],
        [{ to: TODAY + 1 }, first],
        [{ tenant: "other" }, ["100% theirs"]],
      ];
      for (const [request, expected] of cases) {
        expect([request, await messages(store, request), await total(store, request)]).toEqual([
          request,
          expected,
          expected.length,
        ]);
      }
    });
  });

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
      await store.append(rows.slice(0, 590));
      await agree(rows.slice(0, 590));
      await site.age(store);
      await store.append(rows.slice(590));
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
      await store.append(rows);
      await site.age(store);
      for (const granularity of ["day", "hour"]) {
        expect(await count(store, { tz, granularity })).toEqual(countByHand(rows, { tz, granularity }));
      }
    });

    test("stay right when a row arrives in the present hour after a refresh, or from the future", async () => {
      const { site, store } = await fresh();
      const make = producer({ sessionId: uuid(1) });
      const ahead = producer({ sessionId: uuid(2) });
      await store.append([
        make(),
        make({ timestamp: now() - 2 * HOUR }),
        ahead({ timestamp: now() + 20 * HOUR }),
        ahead({ timestamp: now() + MINUTE }),
      ]);
      await site.age(store);
      await store.append([make()]);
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
      await first.append(ages.map((days) => make({ timestamp: TODAY - days * DAY + HOUR, message: `${days}` })));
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

    test("says when expired rows would have been needed for an exact answer", async () => {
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
      await store.append([45, 200].map((days) => make({ timestamp: TODAY - days * DAY + HOUR })));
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
