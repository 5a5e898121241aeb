import { describe, expect, onTestFinished, test } from "vitest";
import { DAY, HOUR, now } from "../../collector/dist/time/micros.js";
import { bothTotals, FOR_EVER, messages, oneOf, producer, TODAY, total } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";
import { range } from "../support/files.js";
import { expectTodayIsNotBlocked } from "./days.js";
import { watchLocks } from "./support/locks.js";
import { expectQueuesToShrink } from "./support/queues.js";
import { traceIdOf } from "./support/signals.js";
import { DEFAULT_PRIVILEGES, openTo, ROLES } from "./support/supabase.js";
import { nativeSites, runJobs, wasmSites } from "./support/timescale.js";

const { TEST_TIMESCALE_URL } = process.env;
const CHUNK = /^_hyper_\d+_\d+_chunk$/;
const inWasm = wasmSites();
const builds = [["in WebAssembly", inWasm]];
if (TEST_TIMESCALE_URL) builds.push(["on a native server", nativeSites(TEST_TIMESCALE_URL)]);

async function publish(site) {
  await site.sql("CREATE PUBLICATION everything FOR ALL TABLES");
  onTestFinished(() => site.sql("DROP PUBLICATION everything"));
}

describe.each(builds)("TimescaleDB %s", (_name, newSite) => {
  test("is used when the extension is outside the search path", async () => {
    const site = await newSite();
    const store = await site.open();
    await store.writer.append([producer()({ timestamp: TODAY - DAY })]);
    await store.maintenance.maintain();
    await sealAll(site, store);
    expect([store.engine, await messages(store), await bothTotals(store)]).toEqual(["timescale", ["m"], [1, 1]]);
    expect((await store.reader.status("default")).bytes).toBeGreaterThan(0);
  });

  test("stores a backfill in commits of bounded days, and looks only at the chunks that a lookup needs", async () => {
    const site = await newSite();
    const watch = watchLocks();
    const store = await site.open(FOR_EVER, watch.wrap);
    const make = producer();
    const ages = range(70, 1).map((n) => n * 43);
    const traced = [ages[1], ages[68]];
    const rowOf = (age) =>
      make({ timestamp: TODAY - age * DAY, message: `${age}`, traceId: traceIdOf(traced.includes(age) ? 0 : age) });
    expect(await store.writer.append(ages.map(rowOf))).toHaveLength(70);
    expect(await site.sql("SELECT DISTINCT xmin::text FROM telemetry_unsealed")).toHaveLength(2);
    await sealAll(site, store);
    const chunksOf = async (request) => [await messages(store, request), watch.locked(CHUNK).length];
    expect(await chunksOf({ conditions: [oneOf("trace_id", traceIdOf(0))] })).toEqual([["2967", "86"], 2]);
    const [oldest, chunks] = await chunksOf({ limit: 1 });
    expect([oldest, chunks <= 16]).toEqual([["3010"], true]);

    await site.sql("SELECT drop_chunks('telemetry_logs', older_than => INTERVAL '1000 days')");
    await site.sql("TRUNCATE telemetry_stats_pending");
    await store.maintenance.maintain();
    expect(await store.reader.status("default")).toMatchObject({ entries: 23, unsealedEntries: 0 });
  });

  test("locks only the chunks of a range for its stats, with late rows too", async () => {
    const site = await newSite();
    const watch = watchLocks();
    const store = await site.open({}, watch.wrap);
    const make = producer();
    const append = () => store.writer.append([1, 5, 9].map((days) => make({ timestamp: TODAY - days * DAY })));
    await append();
    await store.maintenance.maintain();
    await append();
    const chunks = await site.sql(`
      SELECT chunk_name FROM timescaledb_information.chunks
      WHERE hypertable_schema = current_schema() AND hypertable_name = 'telemetry_logs' ORDER BY range_start`);
    const ofEntries = new RegExp(`^(${chunks.map(({ chunk_name }) => chunk_name).join("|")})$`);
    for (const request of [{}, { groupBy: ["component"] }, { granularity: "day" }]) {
      const fiveDaysAgo = await total(store, { ...request, from: TODAY - 5 * DAY, to: TODAY - 4 * DAY });
      expect([fiveDaysAgo, watch.locked(ofEntries)]).toEqual([2, [chunks[1].chunk_name]]);
      const lastHour = await total(store, { ...request, from: Math.max(now() - HOUR, TODAY), to: now() });
      expect([lastHour, watch.locked(ofEntries)]).toEqual([0, []]);
    }
  });

  test("fails its maintenance while one of its policies keeps failing", async () => {
    const site = await newSite();
    const store = await site.open();
    // What the scheduler records for a job that fails. The tests have no scheduler.
    const recordFailures = (table, lastSuccess) =>
      site.sql(`
      DELETE FROM _timescaledb_internal.bgw_job_stat;
      INSERT INTO _timescaledb_internal.bgw_job_stat (job_id, last_start, last_finish, next_start, last_successful_finish,
        last_run_success, total_runs, total_duration, total_duration_failures, total_successes, total_failures, total_crashes,
        consecutive_failures, consecutive_crashes)
      SELECT job_id, now(), now(), now(), ${lastSuccess}, false, 3, '1s', '1s', 0, 3, 0, 3, 0 FROM timescaledb_information.jobs
      WHERE hypertable_schema = current_schema() AND hypertable_name = '${table}' AND proc_name = 'policy_retention'`);
    await recordFailures("telemetry_spans", "now() - INTERVAL '10 minutes'");
    await store.maintenance.maintain();
    await recordFailures("telemetry_spans", "'-infinity'");
    await expect(store.maintenance.maintain()).rejects.toThrow(/keep failing: \d+ \(policy_retention\)\./);
  });

  test("leaves nothing open to the public roles, and no credential to any", async () => {
    const site = await newSite();
    await site.sql(`${ROLES}; ${DEFAULT_PRIVILEGES}`);
    const store = await site.open();
    await store.writer.append([producer()({ timestamp: TODAY - DAY })]);
    await sealAll(site, store);
    const reports = await openTo(site, "reports");
    expect([await openTo(site, "anon"), reports.filter((name) => /^logferry_|_blocks/.test(name))]).toEqual([[], []]);
    expect(reports).toContain("telemetry_logs");
  });

  test("is left unused by a new install that is published already, since it would make no hypertable", async () => {
    const site = await newSite();
    await publish(site);
    const store = await site.open();
    await store.writer.append([producer()()]);
    expect([store.engine, await messages(store)]).toEqual(["postgres", ["m"]]);
  });

  test("refreshes, compresses and expires under a publication of all tables", async () => {
    const site = await newSite();
    const store = await site.open();
    await publish(site);
    // Some versions delete from this table of their own, which has no key. The manual gives this remedy.
    await site.sql(
      "ALTER TABLE IF EXISTS _timescaledb_catalog.continuous_aggs_materialization_ranges REPLICA IDENTITY FULL",
    );
    const make = producer();
    for (const _round of [1, 2]) {
      await store.writer.append([1, 5, 20].map((days) => make({ timestamp: TODAY - days * DAY, message: `${days}` })));
      await store.maintenance.maintain();
      await runJobs(site);
      await sealAll(site, store);
    }
    await site.open({ rowsDays: 10 });
    await runJobs(site);
    const longer = await site.open({ rowsDays: 30 });
    await longer.maintenance.maintain();
    await site.sql("UPDATE logferry_identity SET secured = true");
    expect([await messages(longer), await bothTotals(longer)]).toEqual([
      ["5", "5", "1", "1"],
      [6, 6],
    ]);
  });
});

test("a new database gets its columnstore by the current names", async () => {
  const site = await inWasm();
  await site.open();
  expect(site.scripts.join("\n")).not.toMatch(/timescaledb\.compress|compression_policy|compression_settings/);
  const settings = await site.sql(`
    SELECT hypertable::text, segmentby, orderby, config ->> 'compress_after' AS after
    FROM timescaledb_information.hypertable_columnstore_settings
    JOIN timescaledb_information.jobs ON hypertable_name = hypertable::text AND hypertable_schema = current_schema()
    WHERE proc_name = 'policy_compression' ORDER BY 1`);
  expect(settings).toEqual([
    { hypertable: "telemetry_logs", segmentby: "tenant,source_name", orderby: '"timestamp",id', after: "3 days" },
    { hypertable: "telemetry_metric_points", segmentby: "name", orderby: '"timestamp",id', after: "3 days" },
  ]);
});

// These need more than one session.
describe.runIf(TEST_TIMESCALE_URL)("TimescaleDB on a native server", () => {
  const newSite = nativeSites(TEST_TIMESCALE_URL);

  test("writes for today go on while a new day waits for a lock", async () => {
    await expectTodayIsNotBlocked(await newSite(), "telemetry_logs");
  });

  test("stats of the last hour can be read while compression waits behind a dump", async () => {
    const site = await newSite();
    const store = await site.open();
    const make = producer();
    await store.writer.append([make({ timestamp: TODAY - 5 * DAY }), make()]);
    await store.maintenance.maintain();
    const [dump, compression] = [await site.connect(), await site.connect()];
    await dump.query("BEGIN; SELECT count(*) FROM telemetry_logs");
    const compressing = compression.query(
      "SELECT extensions.compress_chunk(chunk) FROM extensions.show_chunks('telemetry_logs', older_than => INTERVAL '3 days') chunk",
    );
    await expect.poll(() => site.sql("SELECT FROM pg_locks WHERE NOT granted")).toHaveLength(1);
    expect(await total(store, { from: now() - HOUR, to: now() })).toBe(1);
    await dump.query("COMMIT");
    await compressing;
  });

  test("shrinks the pending counts and the unsealed ranges once a long snapshot has ended", async () => {
    await expectQueuesToShrink(await newSite());
  });
});
