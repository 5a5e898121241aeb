// Sealing packs the entries into their blocks, and deletes the rows.

import { type Session, unlessLocked } from "../../../database/database.js";
import { run } from "../../../database/statement.js";
import { ENTRY_COLUMNS } from "../../tables.js";
import { pack } from "../blocks/pack.js";
import { unpacked } from "../blocks/unpack.js";
import type { EntryColumns } from "../sealing/build-block.js";
import { inWindow, SMALL_ENTRIES } from "../sealing/plan.js";
import type { Window } from "../sealing/window.js";
import type { WindowSql } from "../sealing/window-entries.js";
import type { Layout } from "./layout.js";

const MIB = 2 ** 20;
// Rebuilding an index stops the day's writes, so only small tables are reindexed.
const MAX_REINDEXED_BYTES = 16 * MIB;
const LOCK_WAIT_MS = 100;

/** The layout in which a row lasts only until it is sealed. */
export function packedLayout(rowsTable: string): Layout {
  return {
    rowsTable,
    needsBlocks: () => true,
    // A day can have blocks and no partition of rows.
    rangesWithEntries: () => [{ from: -Infinity, to: Infinity }],
    diskOfRows(fileBytes, estimatedBytes = fileBytes) {
      // Most of the table is free space for the next rows, which belongs to no service.
      const bytes = Math.min(fileBytes, estimatedBytes);
      return { bytes, waitingBytes: bytes };
    },
    shrinkRows: (seal) => seal(),
    sealing: {
      windowEnd: async (_session, { last }) => last,
      // A packed block holds its own entries, so a later row cannot make it stale.
      planStaleBlocks: async () => {},
      mergeableBlocks: () => ({ where: `packed AND entries < ${SMALL_ENTRIES}`, order: "entries" }),
      entryQueries,
      canCutBetween: () => true,
      entryColumns: packedColumns,
      finishRows: (session, window, added) => deleteRows(session, rowsTable, window, added),
      reclaimRows,
    },
  };
}

/** The columns of a block that holds its entries. */
export const packedColumns: EntryColumns = ({ entries }, parts) => ({
  packed: true,
  sparse: false,
  ...pack(entries, parts),
});

function entryQueries({ rows, isInWindow, replacedBlocks }: WindowSql): string[] {
  const entries = `SELECT ${unpacked(ENTRY_COLUMNS)} FROM generate_series(1, block.entries) at OFFSET 0`;
  return [`${rows} WHERE ${isInWindow}`, `SELECT entry.* FROM ${replacedBlocks}, LATERAL (${entries}) entry`];
}

async function deleteRows(session: Session, rowsTable: string, window: Window, added: number): Promise<void> {
  const [removed] = await run<{ rows: number }>(
    session,
    (parameters) => `
      WITH removed AS (DELETE FROM ${rowsTable} WHERE ${inWindow(window, parameters)} RETURNING 1)
      SELECT count(*)::int AS rows FROM removed`,
  );
  if (removed?.rows !== added)
    throw new Error(`sealing packed ${added} entries of ${removed?.rows} rows, and was undone`);
}

async function reclaimRows(
  session: Session,
  partitionOf: (table: string) => Promise<string | undefined>,
): Promise<void> {
  const rows = await partitionOf("telemetry_rows");
  if (!rows) return;
  await session.script(`VACUUM (SKIP_LOCKED) ${rows}`);
  const [size] = await session.query<{ heap: number; indexes: number }>(
    "SELECT pg_relation_size($1::text::regclass)::float8 AS heap, pg_indexes_size($1::text::regclass)::float8 AS indexes",
    [rows],
  );
  // A vacuum never makes an index smaller.
  if (size && size.heap < MAX_REINDEXED_BYTES && size.indexes > size.heap + MIB / 4) {
    await unlessLocked(session, LOCK_WAIT_MS, () => session.script(`REINDEX TABLE ${rows}`));
  }
}
