import { randomBytes } from "node:crypto";
import { expect, test, vi } from "vitest";
import { removeOldest } from "../../collector/dist/disk/remove-oldest.js";
import { AMPLE_WORKSPACE } from "../../collector/dist/store/removal.js";
import { DAY } from "../../collector/dist/time/micros.js";
import { keptConnection } from "../support/database.js";
import { range } from "../support/files.js";
import { reusedPostgres } from "./engines.js";
import { at, bothTotals, everything, FOR_EVER, find, messages, oneOf, producer, TODAY } from "./rows.js";
import { inState, sealAll } from "./sealing.js";

const newSite = inState(reusedPostgres(), "unsealed");
const debug = () => ({ ...everything(), conditions: [oneOf("level", "debug")] });

test("deletes every entry though sealing packs its rows and merges its blocks between the steps", async () => {
  const site = await newSite();
  const store = await site.open();
  const make = producer();
  const rowsOf = (hour) =>
    range(20).map((n) =>
      make({ timestamp: TODAY - DAY + hour * 3.6e9 + n, sourceName: `s${n >> 1}`, level: n % 2 ? "debug" : "info" }),
    );
  await store.writer.append(rowsOf(0));
  await sealAll(site, store);
  await store.writer.append([...rowsOf(1), ...rowsOf(2)]);
  let steps = 0;
  const sealingMeanwhile = { ...AMPLE_WORKSPACE, beforeStep: async () => ++steps === 2 && sealAll(site, store) };
  expect(await store.removal.deleteLogs(debug(), sealingMeanwhile)).toBe(30);
  expect((await find(store)).map(({ level }) => level)).toEqual(range(30).map(() => "info"));
  expect(await bothTotals(store)).toEqual([30, 30]);
});

test("leaves nothing of a deleted value in the blocks' dictionaries or counts", async () => {
  const site = await newSite();
  const store = await site.open();
  const make = producer();
  const secret = { level: "debug", message: "hunter2", tag: "hunter2", attributes: '{"a":"hunter2"}' };
  await store.writer.append([make({ timestamp: TODAY - 2 }), make({ timestamp: TODAY - 1, ...secret })]);
  await sealAll(site, store);
  const holding = () => site.sql("SELECT FROM telemetry_blocks block WHERE block::text LIKE '%hunter2%'");
  expect(await holding()).toHaveLength(1);
  await store.removal.deleteLogs(debug(), AMPLE_WORKSPACE);
  expect(await holding()).toEqual([]);
});

test("frees the disk space of blocks at the front of a day's file, once no snapshot needs them", async () => {
  const site = await newSite();
  const store = await site.open();
  const make = producer();
  const noise = () => randomBytes(3000).toString("base64");
  for (const part of range(4)) {
    const level = part < 2 ? "debug" : "info";
    await store.writer.append(
      range(400).map((n) =>
        make({ timestamp: TODAY - DAY + part * 400 + n, level, sourceName: `s${part}`, message: noise() }),
      ),
    );
    await sealAll(site, store);
  }
  const size = () => store.disk.totals("read").then(({ bytes, waitingBytes }) => bytes - waitingBytes);
  const before = await size();
  const kept = await messages(store, { conditions: [oneOf("level", "info")] });

  const reader = keptConnection(site.url);
  await reader.query("BEGIN ISOLATION LEVEL REPEATABLE READ");
  const seen = async () => (await reader.query("SELECT count(*)::int FROM telemetry_logs")).rows[0].count;
  expect(await seen()).toBe(1600);
  await store.removal.expireLogs(debug(), AMPLE_WORKSPACE);
  const compacting = store.removal.compact(AMPLE_WORKSPACE);
  expect(await seen()).toBe(1600);
  await reader.query("COMMIT");
  expect(await compacting).toBe(true);
  expect(await size()).toBeLessThan(before * 0.65);
  expect(await messages(store)).toEqual(kept);
  expect(await site.sql("SELECT FROM logferry_uncompacted")).toEqual([]);
});

test("frees a day's file even if only a small block, at its very end, is left to move", async () => {
  const site = await newSite();
  const store = await site.open();
  const make = producer();
  for (const [level, count] of [
    ["debug", 1500],
    ["info", 3],
  ]) {
    const fields = () => ({ level, sourceName: level, message: randomBytes(3000).toString("base64") });
    await store.writer.append(range(count).map((n) => make({ timestamp: TODAY - DAY + n, ...fields() })));
    await sealAll(site, store);
  }
  const bytesOfBlocks = async () =>
    (await site.sql("SELECT sum(pg_table_size(relid))::int AS n FROM pg_partition_tree('telemetry_blocks')"))[0].n;
  expect(await bytesOfBlocks()).toBeGreaterThan(5e6);
  await store.removal.deleteLogs(debug(), AMPLE_WORKSPACE);
  expect(await store.removal.compact(AMPLE_WORKSPACE)).toBe(true);
  expect(await bytesOfBlocks()).toBeLessThan(1e6);
  expect(await find(store)).toHaveLength(3);
});

test("removes no more for --max-disk while a snapshot keeps the days of a shared partition on the disk", async () => {
  const site = await newSite();
  const store = await site.open(FOR_EVER);
  const make = producer();
  const start = at("2020-06-01T00:00:00Z");
  await store.writer.append(range(10).map((day) => make({ timestamp: start + day * DAY })));
  await sealAll(site, store);
  const { bytes, waitingBytes } = await store.disk.totals("read");
  vi.spyOn(store.removal, "compact").mockResolvedValue(false);
  await expect(removeOldest(store, bytes - waitingBytes - 1, AMPLE_WORKSPACE)).rejects.toThrow(/a long transaction/);
  expect(await find(store)).toHaveLength(10);
});
