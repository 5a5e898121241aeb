import { setTimeout as sleep } from "node:timers/promises";
import { install, prepareTests, vitest } from "./checkout.js";

const DOWNLOAD_WAIT_MS = 15_000;

const chosen = process.argv.slice(2);
const clickhouse = install("test/clickhouse").then(() => true);
await prepareTests();
// One run keeps every worker busy. But the engine is 180 MB, and can take as long to download as the other tests take.
const timeIsUp = sleep(DOWNLOAD_WAIT_MS, false, { ref: false });
if (chosen.length > 0 || (await Promise.race([clickhouse, timeIsUp]))) {
  await clickhouse;
  await vitest(...chosen);
} else {
  await vitest("--exclude", "test/clickhouse/**");
  await clickhouse;
  await vitest("test/clickhouse");
}
