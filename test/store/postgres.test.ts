import { expect, test } from "vitest";
import { UnstorableRows } from "../../collector/dist/database/errors.js";
import { DAY } from "../../collector/dist/time/micros.js";
import { sharedPostgres } from "../support/collector.js";
import { sealingContract } from "./contract.js";
import { embeddedPostgres, reusedPostgres } from "./engines.js";
import { duringMaintenance } from "./open-store.js";
import { find, producer, TODAY } from "./rows.js";

const postgres = sharedPostgres();
const newSite = embeddedPostgres(postgres);
const newReusedSite = reusedPostgres(postgres);

sealingContract(newReusedSite, ["half sealed", "sealed"], { pack: false });

test("migrates once when several collectors start together", async () => {
  const site = await newSite();
  const stores = await Promise.all([site.open(), site.open(), site.open()]);
  expect(new Set(stores.map((store) => store.id)).size).toBe(1);
  expect(stores[0].description).toMatch(/^PostgreSQL 18\.\d+, with daily partitions/);
});

test("refuses a database that is newer than the code", async () => {
  const site = await newSite();
  await site.open();
  await site.sql("INSERT INTO logferry_migrations VALUES (999, 'postgres', 'future.sql')");
  await expect(site.open()).rejects.toThrow(/schema is version 999.*Upgrade Logferry/);
});

test("makes a day's partition again when it has been dropped", async () => {
  const site = await newSite();
  const store = await site.open();
  const make = producer();
  await store.writer.append([make({ timestamp: TODAY - DAY })]);
  await site.sql(
    `DROP TABLE telemetry_logs_${new Date((TODAY - DAY) / 1000).toISOString().slice(0, 10).replaceAll("-", "")}`,
  );
  await store.writer.append([make({ timestamp: TODAY - DAY })]);
  expect(await find(store)).toHaveLength(1);
});

test("distinguishes bad data from an outage, and stores nothing of a failed commit", async () => {
  const site = await newSite();
  const store = await site.open();
  const make = producer();
  await expect(store.writer.append([make(), make({ attributes: "{" })])).rejects.toThrow(UnstorableRows);
  await site.sql(`CREATE FUNCTION wraparound() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE program_limit_exceeded; END';
    CREATE TRIGGER wraparound BEFORE INSERT ON telemetry_logs EXECUTE FUNCTION wraparound()`);
  await expect(store.writer.append([make()])).rejects.toMatchObject({ code: "unavailable" });
  await site.sql("DROP FUNCTION wraparound CASCADE");
  await site.sql("ALTER TABLE telemetry_stats_pending RENAME TO away");
  await expect(store.writer.append([make()])).rejects.toMatchObject({ code: "unavailable", retryAfterMs: 1000 });
  expect(await find(store)).toEqual([]);
});

test("skips maintenance while another collector is doing it", async () => {
  const site = await newSite();
  const store = await site.open();
  const pending = () => site.sql("SELECT FROM telemetry_stats_pending");
  await duringMaintenance(site.url, async () => {
    await store.writer.append([producer()()]);
    await store.maintenance.maintain();
    expect(await pending()).toHaveLength(1);
  });
  await store.maintenance.maintain();
  expect(await pending()).toHaveLength(0);
});
