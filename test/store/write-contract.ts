import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { idOf } from "../../collector/dist/store/row.js";
import { DAY } from "../../collector/dist/time/micros.js";
import { range } from "../support/files.js";
import { bothTotals, count, find, messages, producer, TODAY, uuid } from "./rows.js";

/** What every store must do in writing. */
export function writeContract(fresh) {
  describe("writing", () => {
    test("returns every field of a row", async () => {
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
      await store.writer.append([row]);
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
      await store.writer.append(written);
      const expected = written.map((row) => ({
        id: idOf(row),
        message: row.message,
        component: row.component,
        tag: row.tag,
      }));
      expect(await find(store)).toMatchObject(expected);
    });

    test("takes rows in its own kind of group, and returns the new ones unchanged", async () => {
      const { store } = await fresh();
      const [one, other] = [producer(), producer({ sessionId: uuid(1) })];
      // Lengths about those at which a length takes another byte, in characters and in bytes.
      const texts = [0, 42, 43, 63, 64, 127, 128, 5461, 5462, 16_383, 16_384].flatMap((length) =>
        ["a", "é", "語", "😀"].map((character) => character.repeat(length)),
      );
      const rows = texts.map((message, n) =>
        (n % 7 < 5 ? one : other)({
          message,
          timestamp: TODAY + n,
          component: ["", "db", "é"][n % 3],
          tag: n % 4 ? null : "audit",
          traceId: n % 2 ? null : String(n).padEnd(32, "a"),
          spanId: n % 6 ? null : String(n).padEnd(16, "b"),
          attributes: `{"n":${n}}`,
        }),
      );
      const append = async (some) => {
        const group = store.writer.newGroup();
        for (const row of some) group.push(row);
        return [...(await store.writer.append(group))];
      };
      expect(await append(rows.slice(0, 30))).toEqual(rows.slice(0, 30));
      expect(await append(rows)).toEqual(rows.slice(30));
      expect(await messages(store)).toEqual(texts);
    });

    test("distinguishes new rows from resent ones wherever their sequence numbers lie", async () => {
      const { store } = await fresh();
      const make = producer();
      const rows = [2 ** 16, 2 ** 32, 2 ** 47].flatMap((edge) => range(6).map((n) => make({ sequence: edge - 3 + n })));
      const isMiddle = (_row, index) => index % 6 >= 2 && index % 6 <= 3;
      expect(await store.writer.append(rows.filter(isMiddle))).toEqual(rows.filter(isMiddle));
      expect(await store.writer.append(rows)).toEqual(rows.filter((row, index) => !isMiddle(row, index)));
      expect(await store.writer.append(rows)).toEqual([]);
    });

    test("stores and counts a resend once, however it is batched", async () => {
      const { store } = await fresh();
      const make = producer();
      const [a, b, c] = ["a", "b", "c"].map((message) => make({ message }));
      await store.writer.append([a]);
      expect(await store.writer.append([a, b, b, c])).toEqual([b, c]);
      expect(await store.writer.append([c, a])).toEqual([]);
      expect(await messages(store)).toEqual(["a", "b", "c"]);
      expect(await bothTotals(store)).toEqual([3, 3]);
    });

    test("stores and counts once a resend that comes under other credentials", async () => {
      const { store } = await fresh();
      const make = producer({ sessionId: uuid(1), accountId: uuid(2) });
      const rows = range(5).map(() => make());
      await store.writer.append(rows.slice(0, 3));
      const origin = { ...rows[0].origin, sessionId: uuid(3), accountId: uuid(4) };
      await store.writer.append(rows.slice(1).map((row) => ({ ...row, origin })));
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
      const added = await Promise.all(parts.map((part, index) => (index % 2 ? other : store).writer.append(part)));
      expect(added.flat()).toHaveLength(900);
      expect(await find(store)).toHaveLength(900);
      expect(await bothTotals(store)).toEqual([900, 900]);
    });

    test("adds exactly two rows of [duplicate, new, new] to data that has been compressed", async () => {
      const { site, store } = await fresh();
      const make = producer();
      const rows = range(2500).map((n) => make({ timestamp: TODAY - 10 * DAY + n * 1000 }));
      await store.writer.append(rows);
      await site.age(store);
      const added = [1200, 1201].map((n) => make({ timestamp: rows[n].timestamp }));
      expect(await store.writer.append([rows[1200], ...added])).toEqual(added);
      expect(await find(store)).toHaveLength(2502);
      expect(await bothTotals(store)).toEqual([2502, 2502]);
      await site.age(store);
      expect(await bothTotals(store)).toEqual([2502, 2502]);
    });

    test("remembers when an id was first received", async () => {
      const { store } = await fresh();
      await store.writer.firstReceived([uuid(1)], TODAY + 1);
      expect(Object.fromEntries(await store.writer.firstReceived([uuid(1), uuid(2)], TODAY + 2))).toEqual({
        [uuid(1)]: TODAY + 1,
        [uuid(2)]: TODAY + 2,
      });
    });

    test("keeps its identity, rows and retention when it is opened again", async () => {
      const { site, store } = await fresh({ rowsDays: 100 });
      await store.writer.append([producer()()]);
      const again = await site.open();
      expect([again.id, again.retention.current]).toEqual([
        store.id,
        { rowsDays: 100, hourlyDays: 100, dailyDays: 365 },
      ]);
      expect(await find(again)).toHaveLength(1);
    });
  });
}
