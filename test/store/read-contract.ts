import { describe, expect, test } from "vitest";
import { idOf } from "../../collector/dist/store/row.js";
import { DAY, HOUR, MINUTE, now } from "../../collector/dist/time/micros.js";
import { range } from "../support/files.js";
import { everything, find, largeResource, messages, oneOf, producer, TODAY, total, uuid } from "./rows.js";

/** The ids of each page, from the first to the last. */
async function pagesOf(store, request) {
  const pages = [];
  let after: object | undefined;
  do {
    const page = await store.reader.findLogs({ tenant: "default", conditions: [], ...request, after });
    pages.push(page.entries.map((entry) => entry.id));
    after = page.next;
  } while (after);
  return pages;
}

/** What every store must do in reading. */
export function readContract(fresh) {
  describe("reading", () => {
    test.each(["asc", "desc"])(
      "pages %s through 1,050 records of one millisecond in the order written",
      async (order) => {
        const { store } = await fresh();
        const make = producer();
        const rows = range(1050).map(() => make({ timestamp: TODAY }));
        await store.writer.append(rows.toReversed());
        const pages = await pagesOf(store, { from: 0, to: TODAY + 1, order, limit: 350 });
        expect(pages).toHaveLength(3);
        expect(pages.flat()).toEqual((order === "asc" ? rows : rows.toReversed()).map(idOf));
      },
    );

    test.each(["asc", "desc"])("pages %s through full, sparse and empty days, and the future", async (order) => {
      const { store } = await fresh();
      const make = producer();
      const from = TODAY - 12 * DAY;
      const hours = [...range(7), 23, 24, 25, 100, ...range(7, 130), ...range(7, 270), 287];
      const times = [...hours.map((hour) => from + hour * HOUR), now() - 1000, now() + HOUR];
      const rows = times.map((timestamp) => make({ timestamp }));
      await store.writer.append(rows);
      const ids = await pagesOf(store, { from, to: now() + DAY, order, limit: 3 });
      expect(ids.map((page) => page.length)).toEqual(
        range(9)
          .map(() => 3)
          .concat(1),
      );
      expect(ids.flat()).toEqual((order === "asc" ? rows : rows.toReversed()).map(idOf));
    });

    test("finds a trace in old data, with an entry that came late and one of the present hour", async () => {
      const { site, store } = await fresh();
      const make = producer();
      const [traceId, other] = ["1", "2"].map((digit) => digit.repeat(32));
      const old = TODAY - 10 * DAY;
      await store.writer.append(
        [0, 1, HOUR].flatMap((offset) => [traceId, other].map((id) => make({ timestamp: old + offset, traceId: id }))),
      );
      await site.age(store);
      await store.writer.append([make({ timestamp: old + MINUTE, traceId }), make({ traceId })]);
      for (const _round of range(2)) {
        const conditions = [oneOf("trace_id", traceId)];
        expect([(await find(store, { conditions })).length, await total(store, { conditions })]).toEqual([5, 5]);
        await site.age(store);
      }
    });

    test("counts each tenant's entries", async () => {
      const { store } = await fresh();
      const rows = range(3).map(producer());
      await store.writer.append([...rows, producer({ tenant: "other" })()]);
      await store.writer.append(rows);
      const statuses = await Promise.all(["default", "other", "none"].map((tenant) => store.reader.status(tenant)));
      expect(statuses.map(({ entries, bytes }) => [entries, bytes > 0])).toEqual([
        [3, true],
        [1, true],
        [0, false],
      ]);
    });

    test("ends a page of large entries early, with a cursor", async () => {
      const { store } = await fresh();
      const make = producer();
      await store.writer.append(range(20).map(() => make({ message: "x".repeat(1_000_000) })));
      const request = { tenant: "default", from: 0, to: now(), conditions: [], order: "asc", limit: 100 };
      const { entries, next } = await store.reader.findLogs(request);
      expect(entries).toHaveLength(17);
      expect(await find(store, { after: next })).toHaveLength(3);
    });

    test("counts a resource towards a page's bytes for each entry that has it", async () => {
      const { store } = await fresh();
      const make = producer({ resource: largeResource(1) });
      const rows = range(300).map((n) => make({ timestamp: TODAY + n }));
      await store.writer.append(rows);
      const pages = await pagesOf(store, { ...everything(), order: "asc", limit: 10_000 });
      expect(pages).toEqual([rows.slice(0, 280).map(idOf), rows.slice(280).map(idOf)]);
    });

    test("filters by every condition, and takes users' text as text", async () => {
      const { store } = await fresh();
      const [mine, other] = [producer({ sessionId: uuid(1), accountId: uuid(2) }), producer({ source: "server" })];
      await store.writer.append([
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
}
