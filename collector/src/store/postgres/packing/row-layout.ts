// Sealing keeps the rows, and a block is only a skip index over them. It finds its rows by their times, so two blocks
// of one service never overlap, and a block is rebuilt when a row in its time range changes.

import type { Session } from "../../../database/database.js";
import { micros, type Parameters } from "../../../database/statement.js";
import { DAY, HOUR, type Micros, toIso } from "../../../time/micros.js";
import { mergeRanges } from "../../../time/time-range.js";
import { packDictionaries } from "../blocks/pack.js";
import { canSkipBy } from "../blocks/possible-parts.js";
import { UNPACKED } from "../blocks/unpack.js";
import type { EntryColumns } from "../sealing/build-block.js";
import {
  newPlan,
  replaceBlock,
  type Service,
  type ServicePlan,
  type StoredBlock,
  serviceKey,
} from "../sealing/plan.js";
import { unsealedRange, type Window } from "../sealing/window.js";
import type { WindowSql } from "../sealing/window-entries.js";
import type { Layout } from "./layout.js";

// A service that has less than this share of the rows around it is sparse.
const SPARSE_SHARE = 1 / 32;

const NEXT_CURRENT_BLOCK = `
  SELECT ${micros("min(first_time)")} AS time FROM telemetry_blocks
  WHERE day = $1 AND NOT packed AND first_time > $2 AND first_time <= $3 AND NOT tstzrange(first_time, last_time, '[]') && (
    SELECT range_agg(tstzrange(first_time, last_time, '[]')) FROM telemetry_unsealed WHERE first_time BETWEEN $2 AND $3)`;

/** The layout in which every entry stays a row. */
export function rowLayout(rowsTable: string): Layout {
  return {
    rowsTable,
    needsBlocks: (conditions) => conditions.some(canSkipBy),
    rangesWithEntries: mergeRanges,
    diskOfRows: (fileBytes) => ({ bytes: fileBytes, waitingBytes: 0 }),
    shrinkRows: async () => {},
    sealing: {
      windowEnd,
      planStaleBlocks,
      // Blocks must not overlap, so only the nearest earlier ones can be merged.
      mergeableBlocks: (window, parameters) => ({
        where: `NOT packed AND last_time < ${parameters.time(window.first)}`,
        order: "last_time DESC",
      }),
      entryQueries,
      canCutBetween: (last, next) => last.time !== next.time,
      entryColumns: indexOnlyColumns,
      finishRows: async () => {},
      reclaimRows: async () => {},
    },
  };
}

/** The columns of a block whose entries stay rows. */
export const indexOnlyColumns: EntryColumns = ({ plan, entries, omitted }) => ({
  packed: false,
  sparse: plan.sparse,
  ...(omitted === 0 ? packDictionaries(entries) : {}),
});

/**
 * Between a late row and the present there may be hours of blocks that are still current. The window ends before them.
 */
async function windowEnd(session: Session, { day, first, last }: Omit<Window, "hasMore">): Promise<Micros> {
  const [current] = await session.query<{ time: string | null }>(NEXT_CURRENT_BLOCK, [day, first, last].map(toIso));
  if (!current?.time) return last;
  return (await unsealedRange(session, day, Number(current.time)))?.last ?? first;
}

/** A replaced block's entries are read from its rows: by its time range, or by their exact times if it is sparse. */
function entryQueries(sql: WindowSql, { day }: Window, parameters: Parameters): string[] {
  const { rows, isInWindow, isPlanned, replacedBlocks } = sql;
  const isInDay = `timestamp >= ${parameters.time(day)} AND timestamp < ${parameters.time(day + DAY)}`;
  const rowsAt = (time: string) => `LATERAL (
    ${rows} WHERE ${time} AND ${isInDay}
      AND tenant = block.tenant AND source_name = block.source_name AND NOT ${isInWindow} OFFSET 0) entry`;
  const times = `LATERAL (SELECT DISTINCT ${UNPACKED.timestamp} AS time FROM generate_subscripts(block.millis, 1) at) times`;
  return [
    `${rows} WHERE ${isInWindow} AND ${isPlanned}`,
    `SELECT entry.* FROM ${replacedBlocks}, ${rowsAt("timestamp BETWEEN block.first_time AND block.last_time")} WHERE NOT block.sparse`,
    `SELECT entry.* FROM ${replacedBlocks}, ${times}, ${rowsAt("timestamp = times.time")} WHERE block.sparse`,
  ];
}

/**
 * Drops the plans of services whose rows have not changed. For the others, the blocks that overlap the window are
 * rebuilt.
 */
async function planStaleBlocks(session: Session, window: Window, plans: Map<string, ServicePlan>): Promise<void> {
  const [day, first, last, earlier] = [window.day, window.first, window.last, window.first - HOUR].map(toIso);
  const nearby = await session.query<Service & { entries: number }>(
    `SELECT tenant, source_name, sum(entries)::float8 AS entries FROM telemetry_blocks
     WHERE day = $1 AND last_time >= $2 AND first_time <= $3 GROUP BY 1, 2`,
    [day, earlier, last],
  );
  markSparse(plans, nearby);

  const changed = await session.query<Service>(
    "SELECT DISTINCT tenant, source_name FROM telemetry_unsealed WHERE first_time BETWEEN $1 AND $2",
    [first, last],
  );
  const changedKeys = new Set(changed.map(serviceKey));
  const anyMayHaveChanged = changed.some(({ tenant }) => tenant === null);
  const hasChanged = (key: string) => anyMayHaveChanged || changedKeys.has(key);
  for (const key of plans.keys()) {
    if (!hasChanged(key)) plans.delete(key);
  }

  const overlapping = await session.query<StoredBlock>(
    `SELECT id, tenant, source_name, entries, characters, longest FROM telemetry_blocks
     WHERE day = $1 AND NOT packed AND last_time >= $2 AND first_time <= $3`,
    [day, first, last],
  );
  for (const block of overlapping) {
    const key = serviceKey(block);
    if (!hasChanged(key)) continue;
    // The service has no plan yet if all its rows in the window were deleted.
    const plan = plans.get(key) ?? newPlan({ ...block, entries: 0, characters: 0, longest: 0 });
    plans.set(key, plan);
    replaceBlock(plan, block);
  }
}

function markSparse(plans: ReadonlyMap<string, ServicePlan>, nearby: readonly (Service & { entries: number })[]): void {
  const total = [...plans.values(), ...nearby].reduce((sum, { entries }) => sum + entries, 0);
  const sealed = new Map(nearby.map((service) => [serviceKey(service), service.entries]));
  for (const [key, plan] of plans) plan.sparse = plan.entries + (sealed.get(key) ?? 0) < total * SPARSE_SHARE;
}
