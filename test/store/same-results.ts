import fc from "fast-check";
import { expect } from "vitest";
import { fieldOf } from "../../collector/dist/query/language/fields.js";
import { parseQuery } from "../../collector/dist/query/language/parse.js";
import { AMPLE_WORKSPACE } from "../../collector/dist/store/removal.js";
import { DAY, HOUR, toIso } from "../../collector/dist/time/micros.js";
import { Zone } from "../../collector/dist/time/zone.js";
import { awkwardRows, fieldName, query, START, time } from "./awkward.js";
import { sealAll, sealSome } from "./sealing.js";

const WHOLE = [0, START + 4 * DAY];

const read = fc.record({
  query,
  tenant: fc.constantFrom("default", "default", "default", "other"),
  ends: fc.oneof(fc.constant(WHOLE), fc.tuple(time, time)),
  order: fc.constantFrom("asc", "desc"),
  limit: fc.constantFrom(1, 7, 60),
  field: fieldName,
  tz: fc.constantFrom("UTC", "Asia/Kolkata"),
});

/** What a store returns for each kind of read. */
async function resultsOf(store, { query: text, tenant, ends, order, limit, field, tz }) {
  const selection = { tenant, from: Math.min(...ends), to: Math.max(...ends), conditions: parseQuery(text, Zone.utc) };
  const page = await store.reader.findLogs({ ...selection, order, limit });
  const slots = await store.reader.countSlots(selection, 7 * HOUR);
  const newest = await store.reader.countValues({
    ...selection,
    field: "level",
    maxLength: 9,
    newest: 3 * limit,
    limit: 9,
  });
  return {
    page,
    nextPage: page.next && (await store.reader.findLogs({ ...selection, order, limit, after: page.next })),
    // A condition on the message makes it count entries. The rollups need not know of users' own statements.
    stats: await store.reader.countLogs({
      ...selection,
      conditions: [...selection.conditions, { kind: "contains", text: "" }],
      granularity: "hour",
      zone: Zone.named(tz),
      groupBy: ["source_name", "component"],
    }),
    values: await store.reader.countValues({ ...selection, field: fieldOf(field), maxLength: 20, limit: 50 }),
    // Which of several entries of one moment is newer is left open, but not how many are counted.
    newest: newest.reduce((sum, { count }) => sum + count, 0),
    slots: slots.map(({ start, level, count }) => `${start} ${level} ${count}`).sort(),
  };
}

/** Statements such as users run on `telemetry_logs` themselves. */
const OWN_STATEMENTS = [
  "DELETE FROM telemetry_logs WHERE source_name = 'db' AND level = 'warn'",
  `UPDATE telemetry_logs SET message = 'Connection refused', attributes = '{"a":27}' WHERE attributes -> 'n' = '30'`,
  `INSERT INTO telemetry_logs VALUES ('${toIso(START + HOUR)}', '${"c".repeat(32)}', NULL, NULL, NULL, 'default', 'client',
     'steady', 'warn', '', NULL, 'ABC', '', 'Kelvin by hand', '[1]')`,
];

const DELETIONS = ["refused", "level:error service:steady", "n>20 -level:info"];

/**
 * Gives the same awkward entries to a store that never seals and to stores that do, in steps that leave them partly
 * sealed, with late and changed entries, wholly sealed, and at last with some deleted. After each, random reads must
 * return the same.
 */
export async function expectSameResults(newPlainSite, newSites, { reads }) {
  const open = async (newSite) => {
    const site = await newSite();
    return { site, store: await site.open() };
  };
  const plain = await open(newPlainSite);
  const sealing = [];
  for (const newSite of newSites) sealing.push(await open(newSite));
  const rows = awkwardRows(2400);

  let nonEmpty = 0;
  const compare = async (seed, runs = reads) => {
    for (const { store } of sealing) {
      const counts = await Promise.all(
        [store, plain.store].map(async (each) => (await each.reader.status("default")).entries),
      );
      expect(counts[0]).toBe(counts[1]);
    }
    const property = fc.asyncProperty(read, async (request) => {
      const expected = await resultsOf(plain.store, request);
      for (const { store } of sealing) expect(await resultsOf(store, request)).toEqual(expected);
      if (expected.page.entries.length > 0) nonEmpty++;
    });
    await fc.assert(property, {
      endOnFailure: true,
      numRuns: Number(process.env.TEST_RUNS ?? runs),
      seed: seed + fc.readConfigureGlobal().seed,
    });
  };

  for (const { store } of [plain, ...sealing]) await store.writer.append(rows.slice(0, 2000));
  for (const { store } of sealing) {
    for (const count of [300, 20, 100]) await sealSome(store, count);
  }
  await compare(0);

  for (const { site, store } of sealing) await sealAll(site, store);
  for (const { site, store } of [plain, ...sealing]) {
    await site.age(store);
    expect(await store.writer.append([...rows.slice(1990, 2010)])).toHaveLength(10);
    for (const statement of OWN_STATEMENTS) await site.sql(statement);
  }
  await compare(1000);

  for (const { store } of [plain, ...sealing]) await store.writer.append(rows.slice(2000));
  for (const { site, store } of sealing) await sealAll(site, store);
  await compare(2000);

  for (const text of DELETIONS) {
    const selection = { tenant: "default", from: START + HOUR, to: WHOLE[1], conditions: parseQuery(text, Zone.utc) };
    const { entries } = await plain.store.reader.findLogs({ ...selection, order: "asc", limit: 10_000 });
    expect([text, entries.length > 0]).toEqual([text, true]);
    for (const { store } of [plain, ...sealing]) {
      expect([text, await store.removal.deleteLogs(selection, AMPLE_WORKSPACE)]).toEqual([text, entries.length]);
    }
  }
  await compare(3000, reads / 3);
  // Most reads find something, so they do not agree merely on finding nothing.
  expect(nonEmpty).toBeGreaterThan(reads * 1.5);
}
