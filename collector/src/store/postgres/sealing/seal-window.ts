// Seals one window in one transaction, so a kill at any moment leaves either all of it done or none.
//
// The transaction has one snapshot. It sees a row if and only if it sees the journal's note of that row, since the two
// are committed together. So it can seal all the rows that it sees, and remove all the notes that it sees. A commit
// that comes meanwhile keeps its note, and is sealed next time.
import { DAY, type Micros } from "../../../time/micros.js";
import { type BlockEntry, LABELS } from "../blocks/block.js";
import { ENTRY_COLUMNS, UNPACKED, unpacked } from "../blocks/unpack.js";
import { inTransaction, type Session } from "../database.js";
import { type Layout, OWN_JOURNAL, packs, readLayout, rowsTable } from "../layout.js";
import { type Parameters, run } from "../statement.js";
import { type BlockContent, BlockCutter } from "./block-cutter.js";
import { type BuiltBlock, buildBlock } from "./build-block.js";
import { inWindow, planWindow, type ServicePlan, servicesSql } from "./plan.js";
import { nextWindow, type Window, type WindowLimits } from "./window.js";

const CONTENT = [...LABELS, "trace_id", "span_id", "message"].join(", ");
const MAX_FETCHED_ENTRIES = 4096;
const MAX_FETCHED_CHARACTERS = 16 * 2 ** 20;

// A cursor is planned for its first rows unless told otherwise, and parallel workers would take the cores from ingest.
// The rows are too new to have statistics, and the planner would take them for few.
const BEGIN = `BEGIN ISOLATION LEVEL REPEATABLE READ; ${OWN_JOURNAL};
  SET LOCAL cursor_tuple_fraction = 1; SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL enable_bitmapscan = off;
  SET LOCAL work_mem = '96MB'`;

/** Seals the earliest stretch of a day that is ready, and resolves to it. The caller holds the sealing lock. */
export function sealWindow(session: Session, day: Micros, limits: WindowLimits): Promise<Window | undefined> {
  const work = async () => {
    const layout = await readLayout(session);
    const window = await nextWindow(session, layout, day, limits);
    if (!window) return undefined;
    const plans = await planWindow(session, layout, window);
    const added = await writeBlocks(session, layout, window, plans);
    await removeReplaced(session, layout, window, added);
    await updateJournal(session, window, added);
    return window;
  };
  return inTransaction(session, work, BEGIN);
}

/** Resolves to how many more entries the blocks of each service have than before. */
async function writeBlocks(session: Session, layout: Layout, window: Window, services: readonly ServicePlan[]) {
  const added = new Map(services.map((plan) => [plan, -sum(plan.replaced.map(({ entries }) => entries))]));
  await run(
    session,
    (parameters) => `DECLARE sealing NO SCROLL CURSOR FOR ${entriesSql(layout, window, services, parameters)}`,
  );

  const longest = services.reduce((most, plan) => Math.max(most, plan.longest), 1);
  const count = Math.min(Math.ceil(MAX_FETCHED_CHARACTERS / longest), MAX_FETCHED_ENTRIES);
  const cutter = new BlockCutter(services, packs(layout));
  const store = async (blocks: readonly BuiltBlock[]) => {
    for (const block of blocks) await insertBlock(session, block);
    return session.query<BlockEntry>(`FETCH ${count} FROM sealing`);
  };
  const build = async (contents: readonly BlockContent[]) => {
    const blocks: BuiltBlock[] = [];
    for (const content of contents) {
      added.set(content.plan, (added.get(content.plan) ?? 0) + content.entries.length + content.omitted);
      blocks.push(await buildBlock(window.day, content, packs(layout)));
    }
    return blocks;
  };

  // While this process builds blocks, the database stores the ones before and sends the entries of the ones after.
  let entries = await store([]);
  let built: BuiltBlock[] = [];
  while (entries.length > 0) [entries, built] = await Promise.all([store(built), build(cutter.add(entries))]);
  for (const block of [...built, ...(await build(cutter.end()))]) await insertBlock(session, block);
  await session.script("CLOSE sealing");
  return added;
}

/** SQL for the window's rows and the entries of the blocks that are replaced, by service and then in order. */
function entriesSql(layout: Layout, window: Window, plans: readonly ServicePlan[], parameters: Parameters): string {
  const day = parameters.time(window.day);
  const rows = `SELECT ${ENTRY_COLUMNS.join(", ")} FROM ${rowsTable(layout)}`;
  const replaced = `(SELECT * FROM telemetry_blocks WHERE day = ${day} AND id = ANY (${replacedIds(plans, parameters)})) block`;
  const sources = packs(layout)
    ? [
        `${rows} WHERE ${inWindow(window, parameters)}`,
        `SELECT entry.* FROM ${replaced}, LATERAL (SELECT ${unpacked(ENTRY_COLUMNS)} FROM generate_series(1, block.entries) at OFFSET 0) entry`,
      ]
    : [
        `${rows} WHERE ${inWindow(window, parameters)}`,
        `${rows} WHERE timestamp >= ${day} AND timestamp < ${day} + INTERVAL '24 hours' AND (tenant, source_name, timestamp) IN (
           SELECT tenant, source_name, timestamp FROM ${replaced},
             LATERAL (SELECT ${UNPACKED.timestamp} AS timestamp FROM generate_subscripts(block.millis, 1) at OFFSET 0) times
           WHERE NOT ${inWindow(window, parameters)})`,
      ];
  // The rows are wide, and sort several times as fast by one number at their front: the service's, and then the time.
  return `
    SELECT (sort_key / ${DAY})::int - 1 AS service, (sort_key % ${DAY})::float8 AS time, id, ${CONTENT}, attributes::text FROM (
      SELECT number * ${DAY} + round(date_part('epoch', timestamp - ${day}) * 1000000)::bigint AS sort_key, id, ${CONTENT}, attributes
      FROM (${sources.join(" UNION ALL ")}) entries JOIN ${servicesSql(plans, parameters)} USING (tenant, source_name)
      ORDER BY 1, 2
    ) sorted`;
}

function replacedIds(plans: readonly ServicePlan[], parameters: Parameters): string {
  return parameters.list(
    plans.flatMap(({ replaced }) => replaced.map(({ id }) => id)),
    "uuid",
  );
}

async function insertBlock(session: Session, block: BuiltBlock): Promise<void> {
  await run(session, (parameters) => {
    const values = Object.values(block).map((value) => parameters.bind(value));
    return `INSERT INTO telemetry_blocks (${Object.keys(block).join(", ")}) VALUES (${values.join(", ")})`;
  });
}

async function removeReplaced(
  session: Session,
  layout: Layout,
  window: Window,
  added: ReadonlyMap<ServicePlan, number>,
) {
  await run(
    session,
    (parameters) =>
      `DELETE FROM telemetry_blocks WHERE day = ${parameters.time(window.day)} AND id = ANY (${replacedIds([...added.keys()], parameters)})`,
  );
  if (!packs(layout)) return;
  const [removed] = await run<{ rows: number }>(
    session,
    (parameters) => `
      WITH removed AS (DELETE FROM ${rowsTable(layout)} WHERE ${inWindow(window, parameters)} RETURNING 1)
      SELECT count(*)::int AS rows FROM removed`,
  );
  const packed = sum([...added.values()]);
  if (removed?.rows !== packed)
    throw new Error(`sealing packed ${packed} entries of ${removed?.rows} rows, and was undone`);
}

/** Removes the journal's notes of the window. Of one that reaches beyond it, the rest stays. */
async function updateJournal(session: Session, window: Window, added: ReadonlyMap<ServicePlan, number>): Promise<void> {
  await run(session, (parameters) => {
    const services = [...added.keys()];
    const last = parameters.time(window.last);
    return `
      WITH taken AS (DELETE FROM telemetry_unsealed WHERE first_time BETWEEN ${parameters.time(window.first)} AND ${last} RETURNING *),
      rest AS (
        SELECT max(last_time) AS last_time, sum(entries) AS entries, tenant, source_name FROM taken
        GROUP BY tenant, source_name HAVING max(last_time) > ${last}
      )
      INSERT INTO telemetry_unsealed
      SELECT ${parameters.time(window.last + 1)}, last_time, entries - coalesce(added, 0), tenant, source_name
      FROM rest LEFT JOIN unnest(
        ${parameters.list(
          services.map(({ tenant }) => tenant),
          "text",
        )},
        ${parameters.list(
          services.map(({ source_name }) => source_name),
          "text",
        )},
        ${parameters.list([...added.values()], "bigint")}
      ) sealed (tenant, source_name, added) USING (tenant, source_name)`;
  });
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
