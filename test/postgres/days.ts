import { describe, expect, test } from "vitest";
import { DAY, HOUR, toIso } from "../../collector/dist/time/micros.js";
import { bothTotals, everything, FOR_EVER, messages, oneOf, producer, TODAY } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";
import { range } from "../support/files.js";
import { nanosAgo, otlpRequest } from "../support/otlp.js";
import { watchLocks } from "./support/locks.js";
import { spanRow, traceIdOf } from "./support/signals.js";

const PARTITION = /^telemetry_\w+_\d{8}$/;
const daysAgo = (days) => TODAY - days * DAY + HOUR;
const dateOf = (time) => toIso(time).slice(0, 10);

/** Holds the lock that ANALYZE takes, while one sender needs a new day and others write for today. */
export async function expectTodayIsNotBlocked(site, table) {
  const { submit, get, messages: today } = await site.serve();
  const sendSpan = (n, ageMs) => {
    const span = { traceId: traceIdOf(n), spanId: "b".repeat(16), name: "s", startTimeUnixNano: nanosAgo(ageMs) };
    const json = otlpRequest("Spans", "shop", [{ ...span, endTimeUnixNano: span.startTimeUnixNano }]);
    return get("/v1/traces", { json, headers: { "content-type": "application/json" } });
  };
  await Promise.all([submit({ body: "first" }), sendSpan(0, 0)]);
  const analyzing = await site.connect();
  await analyzing.query(`BEGIN; ANALYZE ${table}, telemetry_spans`);

  let responded = 0;
  const late = [3, 4, 5]
    .flatMap((days) => [submit({ body: "late", timestamp: toIso(daysAgo(days)) }), sendSpan(days, (days * DAY) / 1000)])
    .map((sending) => sending.finally(() => responded++));
  const waiting = "SELECT FROM pg_locks WHERE NOT granted AND mode = 'ShareUpdateExclusiveLock'";
  await expect.poll(async () => (await analyzing.query(waiting)).rowCount, { interval: 5 }).toBeGreaterThan(0);
  for (const n of [1, 2]) {
    const responses = await Promise.all([submit({ body: `${n}` }), sendSpan(n, 0)]);
    expect(responses.map(({ status }) => status)).toEqual([200, 200]);
  }
  expect([await today(), responded, (await get("/readyz")).status]).toEqual([["first", "1", "2"], 0, 200]);
  await analyzing.query("COMMIT");
  expect((await Promise.all(late)).map(({ status }) => status)).toEqual(Array(6).fill(200));
}

/** New days, and very many old ones. */
export function dayTests(server) {
  describe("a new day", () => {
    test("that waits for ANALYZE does not keep writes for today waiting", async () => {
      await expectTodayIsNotBlocked(await server.newSite(), "telemetry_rows");
    });

    test("is there before midnight, so that it needs no lock", async () => {
      const site = await server.newSite();
      await (await site.open()).maintenance.maintain();
      await (await site.connect()).query("BEGIN; ANALYZE telemetry_logs, telemetry_spans");
      const store = await site.open();
      await store.writer.append([producer()({ timestamp: TODAY + DAY })]);
      await store.signals.append([spanRow(1, TODAY + DAY)]);
      expect(await messages(store)).toEqual(["m"]);
    });
  });

  describe("a backfill", () => {
    test("over 3,000 days is stored, and a trace lookup is planned for few partitions", async () => {
      const site = await server.newSite();
      const watch = watchLocks();
      const store = await site.open(FOR_EVER, watch.wrap);
      await store.maintenance.arrangePacking(true);
      const make = producer();
      const ages = range(3000, 40);
      const rows = ages.map((age) => make({ timestamp: daysAgo(age), message: `${age}`, traceId: traceIdOf(age) }));
      expect(await store.writer.append(rows)).toHaveLength(3000);
      await store.signals.append(ages.map((age) => spanRow(age, daysAgo(age))));
      expect([await store.writer.append(rows.slice(1000, 1100)), await bothTotals(store)]).toEqual([[], [3000, 3000]]);

      // Nine years, or ten where they begin and end in the middle of one.
      expect(await messages(store, { conditions: [oneOf("trace_id", traceIdOf(2000))] })).toEqual(["2000"]);
      expect(watch.locked(PARTITION).length).toBeLessThanOrEqual(10);
      expect(await store.signals.findSpans({ ...everything(), traceIds: [traceIdOf(2000)], limit: 9 })).toMatchObject({
        spans: { length: 1 },
      });
      expect(watch.locked(PARTITION).length).toBeLessThanOrEqual(10);
    });

    test.each([true, false])("is sealed, and expires a day at a time, with packing %s", async (pack) => {
      const site = await server.newSite();
      const first = await site.open(FOR_EVER);
      await first.maintenance.arrangePacking(pack);
      const make = producer();
      const ages = [900, 502, 501, 500, 499, 36, 35];
      const append = () => first.writer.append(ages.map((age) => make({ timestamp: daysAgo(age), message: `${age}` })));
      await append();
      await first.signals.append(ages.map((age) => spanRow(age, daysAgo(age))));
      await sealAll(site, first);
      await append();

      const store = await site.open({ rowsDays: 500 });
      await store.maintenance.maintain();
      const kept = ["500", "500", "499", "499", "36", "36", "35", "35"];
      expect([await messages(store), await store.reader.status("default")]).toMatchObject([kept, { entries: 8 }]);
      await sealAll(site, store);
      expect(await site.one("SELECT array_agg(message ORDER BY timestamp) FROM telemetry_logs")).toEqual(kept);
      expect(await site.one("SELECT count(*)::int FROM telemetry_spans")).toBe(4);
      expect(
        await site.sql(`SELECT FROM pg_tables WHERE tablename ~ '_${dateOf(daysAgo(900)).slice(0, 4)}0101_'`),
      ).toEqual([]);
    });

    test("goes around the partitions that are there, and its own can be detached and attached", async () => {
      const site = await server.newSite();
      const store = await site.open(FOR_EVER);
      await site.sql(`
        CREATE TABLE telemetry_logs_20200301 PARTITION OF telemetry_logs FOR VALUES FROM ('2020-03-01Z') TO ('2020-03-02Z');
        CREATE TABLE my_june PARTITION OF telemetry_logs FOR VALUES FROM ('2020-06-01Z') TO ('2020-07-01Z');
        ALTER ROLE ${site.name} SET timezone = 'Asia/Kolkata'; ALTER ROLE ${site.name} SET datestyle = 'SQL, DMY'`);
      const make = producer();
      const dates = ["2020-02-29", "2020-03-01", "2020-03-02", "2020-05-31", "2020-06-15", "2020-12-31"];
      await store.writer.append(
        dates.map((date) => make({ timestamp: Date.parse(date) * 1000, message: `on ${date}` })),
      );
      expect(
        await site.one("SELECT array_agg(tableoid::regclass::text ORDER BY timestamp) FROM telemetry_logs"),
      ).toEqual([
        "telemetry_logs_20200101_20200229",
        "telemetry_logs_20200301",
        "telemetry_logs_20200302_20200531",
        "telemetry_logs_20200302_20200531",
        "my_june",
        "telemetry_logs_20200701_20201231",
      ]);

      await sealAll(site, store);
      const spring = "telemetry_logs_20200302_20200531";
      const searched = { conditions: [{ kind: "contains", text: "2020-05" }] };
      await site.sql(`ALTER TABLE telemetry_logs DETACH PARTITION ${spring}`);
      await store.maintenance.maintain();
      expect(await store.reader.status("default")).toMatchObject({ entries: 4 });
      await site.sql(
        `ALTER TABLE telemetry_logs ATTACH PARTITION ${spring} FOR VALUES FROM ('2020-03-02Z') TO ('2020-06-01Z')`,
      );
      await store.maintenance.maintain();
      expect([await messages(store, searched), (await store.reader.status("default")).entries]).toEqual([
        ["on 2020-05-31"],
        6,
      ]);
    });
  });
}
