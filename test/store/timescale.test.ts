import { describe, expect, test } from "vitest";
import { DAY } from "../../collector/dist/time/micros.js";
import { backUp, expectNoTableOverlooked, expectRoundTrip } from "./backup-contract.js";
import { embeddedPostgres, TIMESCALE_BUILDS } from "./engines.js";
import { count, everything, producer, TODAY } from "./rows.js";
import { expectSameResults } from "./same-results.js";
import { inState } from "./sealing.js";

const plainPostgres = embeddedPostgres();

describe.each(TIMESCALE_BUILDS)("TimescaleDB %s", (_name, setUp) => {
  const newSite = setUp();

  test("random reads return the same with and without skip indexes", { timeout: 180_000 }, () =>
    expectSameResults(plainPostgres, [newSite], { reads: 30 }),
  );

  test.each([
    ["TimescaleDB", "TimescaleDB"],
    ["TimescaleDB", "PostgreSQL"],
    ["PostgreSQL", "TimescaleDB"],
  ])("a backup of %s restores into %s with the same results", (...engines) => {
    const [source, target] = engines.map((engine) => (engine === "PostgreSQL" ? plainPostgres : newSite));
    return expectRoundTrip(source, target);
  });

  test("has no table that a backup overlooks, and a backup postpones the policies that would wait for it", async () => {
    const site = await newSite();
    await expectNoTableOverlooked(site);
    const due = () =>
      site.sql(`
        SELECT FROM timescaledb_information.jobs WHERE hypertable_schema = current_schema()
          AND proc_name IN ('policy_compression', 'policy_retention') AND coalesce(next_start, now()) <= now()`);
    expect(await due()).not.toEqual([]);
    await backUp(site);
    expect(await due()).toEqual([]);
  });

  test("drops the blocks of a chunk that has been dropped", async () => {
    const site = await inState(newSite, "sealed")();
    const store = await site.open();
    const make = producer();
    await store.writer.append(
      [1, 5].map((days) => make({ timestamp: TODAY - days * DAY, attributes: `{"days":${days}}` })),
    );
    await site.sql("SELECT drop_chunks('telemetry_logs', older_than => INTERVAL '3 days')");
    await store.maintenance.maintain();
    const request = { ...everything(), field: { of: "attributes", path: "days" }, maxLength: 9, limit: 9 };
    expect(await store.reader.countValues(request)).toEqual([{ value: "1", count: 1 }]);
    expect(await store.reader.status("default")).toMatchObject({ entries: 1, unsealedEntries: 0 });
  });

  test("has day chunks, compresses those older than three days, and fills its aggregates", async () => {
    const site = await newSite();
    const store = await site.open();
    const make = producer();
    await store.writer.append([1, 5].map((days) => make({ timestamp: TODAY - days * DAY })));
    await site.age(store);
    expect(store.description).toMatch(/^TimescaleDB 2\./);
    const chunks = await site.sql(`
      SELECT (range_end - range_start)::text AS length, is_compressed FROM timescaledb_information.chunks
      WHERE hypertable_schema = current_schema() AND hypertable_name = 'telemetry_logs' ORDER BY range_start`);
    expect(chunks).toEqual([true, false].map((is_compressed) => ({ length: "1 day", is_compressed })));
    const [rows] = await site.sql(`
      SELECT (SELECT count(*)::int FROM telemetry_stats_hourly) AS hourly, (SELECT count(*)::int FROM telemetry_stats_daily) AS daily,
        (SELECT count(*)::int FROM telemetry_stats_pending) AS pending`);
    expect(rows).toEqual({ hourly: 2, daily: 2, pending: 0 });
  });

  test("counts the present hour without reading its rows, also once earlier hours are refreshed", async () => {
    const site = await newSite();
    const store = await site.open();
    const make = producer();
    await store.writer.append([make({ timestamp: TODAY - DAY }), make(), make()]);
    await site.age(store);
    await store.writer.append([make()]);
    await site.sql("DELETE FROM telemetry_logs");
    for (const granularity of ["hour", "day"]) expect((await count(store, { granularity })).summary.log_count).toBe(4);
  });
});
