import { LOCK_NOT_AVAILABLE, type Session, sqlState } from "../../../database/database.js";

const LOCK_WAIT_MS = 500;
// A copy also passes through the write-ahead log, of which checkpoints remove some meanwhile.
const COPY_FACTOR = 1.5;

/** The share of a day that must have been removed for a rewrite to be worthwhile. */
export const MIN_REMOVED_SHARE = 1 / 8;

/**
 * Rewrites a table of rows if that is worthwhile and the copy fits, and otherwise lets new rows reuse its space. Its
 * reads and writes wait meanwhile. Resolves to false if it is in use.
 */
export async function shrinkTable(session: Session, table: string, spareBytes: number): Promise<boolean> {
  const [size] = await session.query<{ rows: number; files: number; with_indexes: number }>(
    `SELECT (SELECT coalesce(sum(pg_column_size(kept.*)), 0) FROM ${table} kept)::float8 AS rows,
       pg_table_size($1::text::regclass)::float8 AS files, pg_total_relation_size($1::text::regclass)::float8 AS with_indexes`,
    [table],
  );
  const { rows = 0, files = 0, with_indexes = 0 } = size ?? {};
  const keptShare = rows / Math.max(files, 1);
  const rewrites = keptShare <= 1 - MIN_REMOVED_SHARE && with_indexes * keptShare * COPY_FACTOR <= spareBytes;
  // A vacuum cannot run in a transaction, so the setting is the session's.
  await session.script(`SET lock_timeout = ${LOCK_WAIT_MS}`);
  try {
    await session.script(`VACUUM (FULL ${rewrites}, INDEX_CLEANUP ON) ${table}`);
    return true;
  } catch (error) {
    if (sqlState(error) === LOCK_NOT_AVAILABLE) return false;
    throw error;
  } finally {
    await session.script("RESET lock_timeout").catch(() => {});
  }
}
