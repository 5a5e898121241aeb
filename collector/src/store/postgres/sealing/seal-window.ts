// Seals one window in one transaction, so a kill at any moment leaves either all of it done or none.
//
// The transaction has one snapshot. A row and its unsealed range are committed together, so the snapshot sees both or
// neither. It can therefore seal all the rows that it sees, and delete all the ranges that it sees. A commit that comes
// meanwhile keeps its range, and is sealed next time.

import { inTransaction, type Session } from "../../../database/database.js";
import { run } from "../../../database/statement.js";
import type { Micros } from "../../../time/micros.js";
import type { BlockEntry } from "../blocks/block.js";
import type { Layout } from "../packing/layout.js";
import { readLayout } from "../packing/read-layout.js";
import { type BlockContent, BlockCutter } from "./block-cutter.js";
import { type BuiltBlock, buildBlock, insertBlock } from "./build-block.js";
import { planWindow, type ServicePlan } from "./plan.js";
import { SKIP_UNSEALED_TRIGGER } from "./unsealed-ranges.js";
import { nextWindow, type Window, type WindowLimits } from "./window.js";
import { isReplaced, windowEntriesSql } from "./window-entries.js";

const MAX_FETCHED_ENTRIES = 4096;
const MAX_FETCHED_CHARACTERS = 16 * 2 ** 20;

// A cursor is planned for its first rows unless told otherwise, and parallel workers would take the cores from ingest.
// The rows are too new to have statistics, and the planner would take them for few.
const BEGIN = `BEGIN ISOLATION LEVEL REPEATABLE READ; ${SKIP_UNSEALED_TRIGGER};
  SET LOCAL cursor_tuple_fraction = 1; SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL enable_bitmapscan = off;
  SET LOCAL work_mem = '96MB'`;

/** Seals the earliest time range of a day that is ready, and resolves to it. The caller holds the sealing lock. */
export function sealWindow(session: Session, day: Micros, limits: WindowLimits): Promise<Window | undefined> {
  const work = async () => {
    const layout = await readLayout(session);
    const window = await nextWindow(session, layout, day, limits);
    if (!window) return undefined;
    const plans = await planWindow(session, layout, window);
    const added = await writeBlocks(session, layout, window, plans);
    await run(session, (parameters) => `DELETE FROM telemetry_blocks WHERE ${isReplaced(window, plans, parameters)}`);
    await layout.sealing.finishRows(session, window, sum([...added.values()]));
    await removeSealedRanges(session, window, added);
    return window;
  };
  return inTransaction(session, work, BEGIN);
}

/** Resolves to how many more entries the blocks of each service have than before. */
async function writeBlocks(session: Session, layout: Layout, window: Window, services: readonly ServicePlan[]) {
  const added = new Map(services.map((plan) => [plan, -sum(plan.replaced.map(({ entries }) => entries))]));
  await run(
    session,
    (parameters) => `DECLARE sealing NO SCROLL CURSOR FOR ${windowEntriesSql(layout, window, services, parameters)}`,
  );

  const longest = services.reduce((most, plan) => Math.max(most, plan.longest), 1);
  const count = Math.min(Math.ceil(MAX_FETCHED_CHARACTERS / longest), MAX_FETCHED_ENTRIES);
  const cutter = new BlockCutter(services, layout.sealing);
  const store = async (blocks: readonly BuiltBlock[]) => {
    for (const block of blocks) await insertBlock(session, block);
    return session.query<BlockEntry>(`FETCH ${count} FROM sealing`);
  };
  const build = async (contents: readonly BlockContent[]) => {
    const blocks: BuiltBlock[] = [];
    for (const content of contents) {
      added.set(content.plan, (added.get(content.plan) ?? 0) + content.entries.length + content.omitted);
      blocks.push(await buildBlock(window.day, content, layout.sealing.entryColumns));
    }
    return blocks;
  };

  // While this process builds blocks, the database stores the ones before and sends the entries of the ones after.
  let entries = await store([]);
  let built: BuiltBlock[] = [];
  while (entries.length > 0) {
    const contents = cutter.add(entries);
    const storing: Promise<BlockEntry[]> = store(built);
    const building = build(contents);
    // If building fails, storing must end before the rollback, or its next block would be committed by itself.
    await Promise.allSettled([storing, building]);
    entries = await storing;
    built = await building;
  }
  for (const block of [...built, ...(await build(cutter.end()))]) await insertBlock(session, block);
  await session.script("CLOSE sealing");
  return added;
}

/** Deletes the window's unsealed ranges. The part of a range that lies beyond the window stays. */
async function removeSealedRanges(
  session: Session,
  window: Window,
  added: ReadonlyMap<ServicePlan, number>,
): Promise<void> {
  await run(session, (parameters) => {
    const counts = Array.from(added, ([{ tenant, source_name }, count]) => ({ tenant, source_name, added: count }));
    const sealed = parameters.table("sealed", counts, { tenant: "text", source_name: "text", added: "bigint" });
    const last = parameters.time(window.last);
    return `
      WITH taken AS (DELETE FROM telemetry_unsealed WHERE first_time BETWEEN ${parameters.time(window.first)} AND ${last} RETURNING *),
      rest AS (
        SELECT max(last_time) AS last_time, sum(entries) AS entries, tenant, source_name FROM taken
        GROUP BY tenant, source_name HAVING max(last_time) > ${last}
      )
      INSERT INTO telemetry_unsealed
      SELECT ${parameters.time(window.last + 1)}, last_time, entries - coalesce(added, 0), tenant, source_name
      FROM rest LEFT JOIN ${sealed} USING (tenant, source_name)`;
  });
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
