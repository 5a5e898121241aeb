import { expect } from "vitest";
import { MINUTE, now } from "../../../collector/dist/time/micros.js";
import { producer } from "../../store/rows.js";

const MB = 2 ** 20;
const SIZES =
  "SELECT ARRAY[pg_relation_size('telemetry_stats_pending'), pg_relation_size('telemetry_unsealed')]::int[]";

// As many rows as some hours of commits leave.
const CHURN = `
  INSERT INTO telemetry_stats_pending SELECT pending.* FROM telemetry_stats_pending pending, generate_series(1, 30000);
  INSERT INTO telemetry_unsealed SELECT unsealed.* FROM telemetry_unsealed unsealed, generate_series(1, 40000);
  DELETE FROM telemetry_stats_pending; DELETE FROM telemetry_unsealed`;

/** Lets the two queues grow behind a long snapshot, and expects them to shrink after it, while writes go on. */
export async function expectQueuesToShrink(site) {
  const store = await site.open();
  const make = producer();
  const round = async () => {
    await store.writer.append([make({ timestamp: now() - MINUTE })]);
    await store.maintenance.maintain();
    await store.writer.append([make({ timestamp: now() - MINUTE })]);
    await store.maintenance.seal();
    return site.one(SIZES);
  };
  await store.writer.append([make()]);
  const snapshot = await site.connect();
  await snapshot.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT");
  await site.sql(CHURN);
  expect(Math.min(...(await round()))).toBeGreaterThan(2 * MB);
  await snapshot.query("COMMIT");
  await expect.poll(async () => Math.max(...(await round()))).toBeLessThan(MB / 8);
}
