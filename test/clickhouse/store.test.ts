import { expect, test } from "vitest";
import { replicasSql } from "../../collector/dist/store/clickhouse/quorum.js";
import { prepareSchema } from "../../collector/dist/store/clickhouse/schema.js";
import { DEFAULT_RETENTION } from "../../collector/dist/store/retention.js";
import { DAY, SECOND } from "../../collector/dist/time/micros.js";
import { storeContract } from "../store/contract.js";
import { count, find, producer, TODAY } from "../store/rows.js";
import { largeResourcesContract } from "../store/value-contract.js";
import { range } from "../support/files.js";
import { clickHouse } from "./site.js";

const newSite = clickHouse();

storeContract(newSite);
largeResourcesContract(newSite);

test("counts once, before any merge, a resend that it no longer remembers, and one that first missed the views", async () => {
  const site = await newSite();
  const store = await site.open();
  await site.sql("SYSTEM STOP MERGES telemetry_logs");
  const make = producer();
  const rows = range(300).map((n) => make({ timestamp: TODAY + n }));
  await store.writer.append(rows.slice(0, 200));
  await site.sql("DETACH TABLE telemetry_count_hours");
  await store.writer.append(rows.slice(200));
  await site.sql("ATTACH TABLE telemetry_count_hours");
  await site.postgres("TRUNCATE logferry_arrivals");
  await store.writer.append(rows.slice(100));
  expect(await site.sql("SELECT count() AS copies FROM telemetry_logs")).toEqual([{ copies: 500 }]);
  const requests = [{}, { granularity: "day" }, { conditions: [{ kind: "contains", text: "m" }] }];
  for (const request of requests) expect((await count(store, request)).summary.log_count).toBe(300);
  expect(await find(store)).toHaveLength(300);
});

test("counts once a record that a single insert holds twice", async () => {
  const site = await newSite();
  const store = await site.open();
  const row = producer()();
  await store.writer.append([row, row]);
  expect(await site.sql("SELECT count() AS copies FROM telemetry_logs")).toEqual([{ copies: 2 }]);
  const requests = [{}, { granularity: "day" }, { conditions: [{ kind: "contains", text: "m" }] }];
  for (const request of requests) expect((await count(store, request)).summary.log_count).toBe(1);
  expect(await find(store)).toHaveLength(1);
});

// Not in the contract, since the driver of the WebAssembly engine drops it from any result.
test("keeps a byte order mark at the start of a message, in the table and for a tail", async () => {
  const store = await (await newSite()).open();
  const group = store.writer.newGroup();
  group.push(producer()({ message: "\ufeffa" }));
  expect([...(await store.writer.append(group)), ...(await find(store))]).toMatchObject([
    { message: "\ufeffa" },
    { message: "\ufeffa" },
  ]);
});

test("syncs every table's inserts to disk, and skips by trace and by word once parts are merged", async () => {
  const site = await newSite();
  const store = await site.open();
  const tables = await site.sql(
    "SELECT name, engine_full FROM system.tables WHERE database = currentDatabase() AND engine LIKE '%MergeTree'",
  );
  expect([tables.length, tables.filter(({ engine_full }) => !engine_full.includes("fsync_after_insert = 1"))]).toEqual([
    7,
    [],
  ]);
  await store.writer.append([producer()({ message: "Hello there", traceId: "a".repeat(32) })]);
  await site.age(store);
  for (const condition of ["lower(message) LIKE '%absent%'", `trace_id IN ('${"b".repeat(32)}')`]) {
    expect(
      JSON.stringify(await site.sql(`EXPLAIN indexes = 1 SELECT * FROM telemetry_logs WHERE ${condition}`)),
    ).toContain("Granules: 0/1");
  }
});

test("expires entries at a UTC midnight on a server in another zone, also those that were stored with a date's TTL", async () => {
  const site = await newSite();
  expect(await site.sql("SELECT serverTimeZone() AS zone")).toEqual([{ zone: "Pacific/Kiritimati" }]);
  const expiries = async () => {
    const parts = await site.sql(`
      SELECT DISTINCT table, toUnixTimestamp(delete_ttl_info_max) AS time FROM system.parts
      WHERE active AND database = currentDatabase() AND table != 'logferry_state' ORDER BY table`);
    return parts.map(({ table, time }) => [table, (time * SECOND - TODAY) / DAY]);
  };
  const expected = [
    ["telemetry_logs", 31],
    ["telemetry_stats_daily", 366],
    ["telemetry_stats_hourly", 91],
  ];
  await (await site.open()).writer.append([producer()({ timestamp: TODAY })]);
  expect(await expiries()).toEqual(expected);

  // As the first release left it.
  await site.sql("ALTER TABLE telemetry_logs MODIFY TTL toDate(timestamp) + 31 SETTINGS mutations_sync = 1");
  await site.sql(`
    INSERT INTO logferry_state SELECT revision + 1, replaceOne(state, ',"ttlsInUtc":true', '') FROM logferry_state
    ORDER BY revision DESC LIMIT 1`);
  expect((await expiries())[0]).toEqual(["telemetry_logs", 31 - 14 / 24]);
  await site.open();
  await expect.poll(expiries).toEqual(expected);
});

test("refuses a schema that is newer than the code", async () => {
  const site = await newSite();
  await site.open();
  await site.sql(`INSERT INTO logferry_state VALUES (99, '{"version":99}')`);
  await expect(site.open()).rejects.toThrow(/schema is version 99.*Upgrade Logferry/);
});

test("gives a cluster a replicated and a distributed table for each, in statements that ClickHouse parses", async () => {
  const site = await newSite();
  const statements = [];
  // One engine in one process cannot be a cluster, so the statements are recorded and not run.
  await prepareSchema(
    { cluster: "main", read: async () => [], insert: async () => {}, command: async (sql) => statements.push(sql) },
    DEFAULT_RETENTION,
  );
  const parsed = [];
  for (const sql of statements)
    parsed.push((await site.sql(`SELECT formatQuerySingleLine($sql$${sql}$sql$) AS text`))[0].text);
  expect(parsed.filter((text) => !text.includes("ON CLUSTER main"))).toEqual([]);
  const named = (engine) =>
    parsed
      .flatMap((text) => new RegExp(`^CREATE TABLE IF NOT EXISTS (\\w+).*ENGINE = ${engine}`).exec(text)?.[1] ?? [])
      .sort();
  expect(named("Replicated")).toHaveLength(7);
  const synced = parsed.flatMap((text) => /^ALTER TABLE (\w+).*fsync_after_fetch = 1/.exec(text)?.[1] ?? []);
  expect(synced.sort()).toEqual(named("Replicated"));
  // With no cluster to ask, the count of replicas is run on this engine's own, empty table.
  const counting = replicasSql("main").replace("clusterAllReplicas('main', system.replicas)", "system.replicas");
  expect(await site.sql(counting)).toEqual([{ live: 0, total: 0 }]);
  expect(named("Distributed").map((name) => `${name}_local`)).toEqual(named("Replicated"));
});
