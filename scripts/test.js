import { install, prepareTests, vitest } from "./checkout.js";

const chosen = process.argv.slice(2);
await prepareTests();
// The engine is 180 MB, and can take as long to download as the other tests take to run.
const clickhouse = install("test/clickhouse");
if (chosen.length === 0) await vitest("--exclude", "test/clickhouse/**");
await clickhouse;
await vitest(...(chosen.length === 0 ? ["test/clickhouse"] : chosen));
