import { describe, expect, test } from "vitest";
import { removeOldest } from "../../collector/dist/disk/remove-oldest.js";
import { parseQuery } from "../../collector/dist/query/language/parse.js";
import { ALL_TENANTS, AMPLE_WORKSPACE } from "../../collector/dist/store/removal.js";
import { DAY, HOUR, MINUTE } from "../../collector/dist/time/micros.js";
import { Zone } from "../../collector/dist/time/zone.js";
import { spanRow } from "../postgres/support/signals.js";
import { range } from "../support/files.js";
import { bothTotals, count, countByHand, everything, find, messages, producer, TODAY, uuid } from "./rows.js";

const matching = (query, more) => ({ ...everything(), conditions: parseQuery(query, Zone.utc), ...more });
const GROUPS = ["source_name", "level", "component"];

/**
 * Two services' rows, from before TimescaleDB compresses to the present hour. Every third is a debug one that leaks.
 */
function leakingRows() {
  const make = producer({ sessionId: uuid(1), resource: { id: uuid(2), json: '{"host.name":"h"}' } });
  const times = [TODAY - 5 * DAY + 10 * MINUTE, TODAY - DAY + 2 * HOUR, make().timestamp - 100];
  const leak = { level: "debug", component: "hunter2", attributes: '{"key":"hunter2"}' };
  return times.flatMap((time) =>
    range(6).map((n) =>
      make({ timestamp: time + n, sourceName: `s${n % 2}`, message: `m${n}`, ...(n % 3 === 0 && leak) }),
    ),
  );
}

async function expectStatsOf(store, rows) {
  for (const granularity of ["hour", "day"]) {
    const request = { granularity, groupBy: GROUPS };
    expect((await count(store, request)).entries).toEqual(countByHand(rows, request).entries);
  }
}

/** What every store must do to remove entries, wherever they lie. */
export function removalContract(fresh) {
  describe("removing entries", () => {
    test("a deletion leaves no trace in a tenant's results or stats, and a resend is then stored again", async () => {
      const { site, store } = await fresh();
      const rows = leakingRows();
      const theirs = producer({ tenant: "other" })({ attributes: '{"key":"hunter2"}' });
      await store.writer.append([...rows, theirs]);
      await site.age(store);
      const before = await find(store);

      const selection = matching("key:hunter2 resource.host.name:h");
      expect(await store.removal.deleteLogs(selection, AMPLE_WORKSPACE)).toBe(6);
      const expectGone = async () => {
        expect(await find(store)).toEqual(before.filter(({ level }) => level !== "debug"));
        const values = await store.reader.countValues({ ...everything(), field: "component", maxLength: 9, limit: 9 });
        expect(values).toEqual([{ value: "app", count: 12 }]);
        await expectStatsOf(
          store,
          rows.filter(({ level }) => level !== "debug"),
        );
        expect((await store.reader.status("default")).entries).toBe(12);
      };
      await expectGone();
      expect(await store.removal.compact(AMPLE_WORKSPACE)).toBe(true);
      await site.age(store);
      await expectGone();
      expect(
        await site.sql(
          "SELECT component FROM telemetry_stats_daily WHERE period_start < now() - INTERVAL '48' HOUR AND component = 'hunter2'",
        ),
      ).toEqual([]);
      expect(await find(store, { tenant: "other" })).toHaveLength(1);

      await store.writer.append(rows);
      expect(await find(store)).toEqual(before);
      await expectStatsOf(store, rows);
    });

    test("expiry keeps the stats, and counts that need the entries stop claiming to be exact", async () => {
      const { site, store } = await fresh();
      const rows = leakingRows();
      await store.writer.append(rows);
      await site.age(store);
      expect(await store.removal.expireLogs(matching("level:debug", { to: TODAY - DAY }), AMPLE_WORKSPACE)).toBe(2);
      const isExact = async (request) =>
        (await count(store, { ...request, from: request.from || TODAY - 6 * DAY })).summary.exact;
      expect(await isExact(matching("m1"))).toBe(false);
      expect(await isExact(matching("m1", { from: TODAY - 4 * DAY }))).toBe(true);
      expect(await isExact(matching("m1", { tenant: "other" }))).toBe(true);
      expect(await isExact({})).toBe(true);

      expect(await store.removal.expireLogs(matching("-m1"), AMPLE_WORKSPACE)).toBe(13);
      expect(await messages(store)).toEqual(["m1", "m1", "m1"]);
      await expectStatsOf(store, rows);
      await store.removal.compact(AMPLE_WORKSPACE);
      await site.age(store);
      await expectStatsOf(store, rows);
    });
  });
}

/** What every store must do to keep within its rules and its disk. */
export function expiryContract(fresh) {
  const spanNames = async (store, tenant = "default") =>
    (await store.signals.findSpans({ ...everything(), tenant, limit: 9 })).spans.map(({ name }) => name).sort();

  describe("expiry", () => {
    test("a rule that is longer than the retention keeps the entries' days, and not those of spans", async () => {
      const { site, store } = await fresh({ rowsDays: 5 });
      const control = site.postgres ?? site.sql;
      await control(
        "INSERT INTO logferry_retention_rules (tenant, query, days, created_by) VALUES ('default', 'a', 200, '')",
      );
      await store.retention.change({});
      expect([store.retention.daysKept("default"), store.retention.daysKept("other")]).toEqual([200, 5]);
      const make = producer();
      await store.writer.append(
        [9, 150, 300].map((days) => make({ timestamp: TODAY - days * DAY, message: `${days}` })),
      );
      await store.signals.append([1, 9].map((days) => spanRow(days, TODAY - days * DAY, `${days}`)));
      await site.age(store);
      expect([await messages(store), await spanNames(store)]).toEqual([["150", "9"], ["1"]]);
      expect((await count(store, { from: TODAY - 160 * DAY })).summary).toMatchObject({ log_count: 2, exact: true });

      await control("DELETE FROM logferry_retention_rules");
      await store.retention.change({});
      await site.age(store);
      expect(await messages(store)).toEqual([]);
      expect((await count(store, { from: TODAY - 160 * DAY, granularity: "day" })).summary.log_count).toBe(2);
    });

    test("removes the spans of some tenants, or of all the others", async () => {
      const { store } = await fresh();
      const day = { from: TODAY - DAY, to: TODAY };
      const tenants = ["a", "b", "c"];
      const spanOf = (tenant, n) => ({ ...spanRow(n, day.from + n), origin: producer({ tenant })().origin });
      await store.signals.append([...tenants.map(spanOf), spanRow(9, TODAY)]);
      const left = () =>
        Promise.all([...tenants, "default"].map(async (tenant) => (await spanNames(store, tenant)).length));
      await store.removal.expireSignals(day, { names: ["a"], except: false }, AMPLE_WORKSPACE);
      expect(await left()).toEqual([0, 1, 1, 1]);
      await store.removal.expireSignals(day, { names: ["b"], except: true }, AMPLE_WORKSPACE);
      expect(await left()).toEqual([0, 1, 0, 1]);
      await store.removal.expireSignals(day, ALL_TENANTS, AMPLE_WORKSPACE);
      expect(await left()).toEqual([0, 0, 0, 1]);
    });

    test("over its budget, removes the oldest days and then part of one, frees their disk space, and keeps the stats", async () => {
      const { site, store } = await fresh();
      const make = producer();
      const noise = (n) =>
        range(12)
          .map((part) => Math.sin(n * 12 + part).toString(36))
          .join("");
      const rowsOf = (days) =>
        range(2500).map((n) => make({ timestamp: TODAY - days * DAY + n * 30e6, message: noise(n) }));
      const rows = [6, 5, 1].flatMap(rowsOf);
      await store.writer.append(rows);
      await store.signals.append([6, 1].map((days) => spanRow(days, TODAY - days * DAY, `${days}`)));
      await store.maintenance.seal({ settling: 0 });
      await site.age(store);
      const { services } = await store.disk.usage("read");
      expect(services.map(({ day, entries }) => [(TODAY - day) / DAY, entries]).sort()).toEqual(
        [1, 5, 6].map((days) => [days, 2500]),
      );
      const { bytes } = await store.disk.totals("read");
      await removeOldest(store, bytes, AMPLE_WORKSPACE);
      expect(await find(store)).toHaveLength(7500);

      const sizeOf = (days) => services.find(({ day }) => day === TODAY - days * DAY).bytes;
      const budget = (bytes - sizeOf(6) - sizeOf(5) / 2) / 0.9;
      await removeOldest(store, budget, AMPLE_WORKSPACE);
      const kept = await messages(store);
      expect(kept).toEqual(rows.slice(-kept.length).map(({ message }) => message));
      expect(kept.length).toBeGreaterThan(3000);
      expect(kept.length).toBeLessThan(4500);
      expect(await spanNames(store)).toEqual(["1"]);
      expect((await store.disk.totals("read")).bytes).toBeLessThan(bytes - sizeOf(6));
      expect(await bothTotals(store)).toEqual([7500, 7500]);

      // A late entry has its hour counted again on TimescaleDB.
      await store.writer.append([make({ timestamp: TODAY - 6 * DAY })]);
      await site.age(store);
      expect(await bothTotals(store)).toEqual([7501, 7501]);
    });
  });
}
