import { setTimeout as sleep } from "node:timers/promises";
import { install, prepareTests, vitest } from "./checkout.js";

/** The folders of tests that have large dependencies of their own. ClickHouse's engine alone is 180 MB. */
const LARGE = ["test/applications", "test/clickhouse"];
const DOWNLOAD_WAIT_MS = 30_000;

const chosen = process.argv.slice(2);
const downloading = new Set(LARGE);
const installed = Promise.all(LARGE.map((folder) => install(folder).then(() => downloading.delete(folder))));
await prepareTests();

if (chosen.length > 0) {
  await installed;
  await vitest(...chosen);
} else {
  // One run keeps every worker busy. But a download can take as long as the other tests, which then go ahead of it.
  await Promise.race([installed, sleep(DOWNLOAD_WAIT_MS, undefined, { ref: false })]);
  const later = [...downloading];
  await vitest(...later.flatMap((folder) => ["--exclude", `${folder}/**`]));
  await installed;
  if (later.length > 0) await vitest(...later);
}
