import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { verifyBackup } from "../../collector/dist/backup/backup-file.js";
import { DERIVED_TABLES, QUERIES } from "../../collector/dist/backup/contents.js";
import { restoreBackup } from "../../collector/dist/backup/restore-backup.js";
import { writeBackup } from "../../collector/dist/backup/write-backup.js";
import { AMPLE_WORKSPACE } from "../../collector/dist/store/removal.js";
import { DAY } from "../../collector/dist/time/micros.js";
import { spanRow } from "../postgres/support/signals.js";
import { temporaryFolder } from "../support/files.js";
import { awkwardRows, START } from "./awkward.js";
import { count, everything, find, oneOf, producer, TODAY, uuid } from "./rows.js";
import { sealSome } from "./sealing.js";

/** Writes a backup of a site, and gives its path. */
export async function backUp(site) {
  const path = join(temporaryFolder(), "backup.gz");
  await writeBackup(site.connect(), createWriteStream(path));
  return path;
}

/** Restores a backup into a site, and gives its store. */
export async function restore(site, path, options) {
  await restoreBackup(site.connect(), path, await verifyBackup(path, () => {}), options);
  return site.open();
}

/** All that a store returns for entries, stats, spans and points. */
export async function resultsOf(store) {
  const results = { id: store.id, retention: store.retention.current, lifetimes: store.retention.lifetimes };
  for (const tenant of ["default", "other"]) {
    const groupBy = ["source", "source_name", "level", "component"];
    const range = { ...everything(), tenant, to: TODAY + 2 * DAY };
    results[tenant] = {
      entries: await find(store, range),
      hours: await count(store, { ...range, groupBy }),
      days: await count(store, { ...range, groupBy, granularity: "day" }),
      ofText: await count(store, { ...range, conditions: [{ kind: "contains", text: "e" }] }),
      spans: await store.signals.scan({ ...range, table: "spans", limit: 100 }),
      points: await store.signals.scan({ ...range, table: "metric_points", limit: 100 }),
    };
  }
  return results;
}

/** Fills a site with awkward entries, half sealed, and with stats whose entries were removed in every possible way. */
export async function fill(site) {
  const store = await site.open({ rowsDays: 20, hourlyDays: 40 });
  await store.maintenance.arrangePacking(true);
  const make = producer({ resource: { id: uuid(77), json: '{"big":18446744073709551615}' } });
  const exact = make({
    timestamp: TODAY + 1,
    attributes: '{"n":0.12345678901234567890123,"s":"\\\\ \\u0001\\n,\\"attributes\\":"}',
  });
  const expired = [25, 60].map((days) => make({ timestamp: TODAY - days * DAY }));
  await store.writer.append([...awkwardRows(600), exact, ...expired]);
  const columns = {
    series_id: uuid(9),
    name: "hits",
    type: "sum",
    unit: "1",
    value: 0.1 + 0.2,
    attributes: "{}",
    detail: "{}",
  };
  await store.signals.append([
    { ...spanRow(1, START), origin: exact.origin },
    { ...spanRow(2, START), table: "metric_points", columns },
  ]);
  await sealSome(store, 100);
  await site.age(store);
  await store.removal.expireLogs({ ...everything(), conditions: [oneOf("level", "error")] }, AMPLE_WORKSPACE);
  await store.removal.deleteLogs({ ...everything(), conditions: [oneOf("level", "warn")] }, AMPLE_WORKSPACE);
  return store;
}

/** A backup of one new site must restore into another with the same results, also after that one's own maintenance. */
export async function expectRoundTrip(newSource, newTarget) {
  const source = await newSource();
  const expected = await resultsOf(await fill(source));
  expect(expected.default.days.summary.log_count).toBeGreaterThan(expected.default.entries.length + 2);
  const path = await backUp(source);

  const target = await newTarget();
  const store = await restore(target, path);
  expect(await resultsOf(store)).toEqual(expected);
  await target.age(store);
  expect(await resultsOf(store)).toEqual(expected);
  const digits = await target.sql(
    `SELECT attributes ->> 'n' AS n FROM telemetry_logs WHERE attributes ? 's' AND resource_id = '${uuid(77)}'`,
  );
  expect(digits).toEqual([{ n: "0.12345678901234567890123" }]);
}

/** Each table must be in a backup, or be known to need none. */
export async function expectNoTableOverlooked(site) {
  await (await site.open()).maintenance.arrangePacking(true);
  const tables = await site.sql(`
    SELECT relname::text FROM pg_class
    WHERE relnamespace = current_schema()::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition`);
  expect(tables.length).toBeGreaterThan(20);
  expect(tables.filter(({ relname }) => !(relname in QUERIES) && !DERIVED_TABLES.includes(relname))).toEqual([]);
}
