// TimescaleDB's chunks. One is a day long, unless someone has changed that.

import { type Session, unlessLocked } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { type Micros, toIso } from "../../../time/micros.js";
import { COUNT_COLUMNS, DIMENSIONS, SIGNAL_TABLES } from "../../tables.js";
import type { SizedRange, UncompactedDay } from "../engine.js";
import { MIN_REMOVED_SHARE, shrinkTable } from "../removal/shrink-table.js";

const LOCK_WAIT_MS = 500;

const CHUNKS = `
  SELECT format('%I.%I', chunk_schema, chunk_name) AS name, chunk_schema, chunk_name, range_start, range_end, is_compressed
  FROM timescaledb_information.chunks WHERE hypertable_schema = current_schema() AND hypertable_name = $1::text`;

const BOUNDS = `${micros("range_start")}::float8 AS from, ${micros("range_end")}::float8 AS to`;

// The hours of a chunk go from the aggregates to the carried counts, where no refresh can erase them.
const CARRY_COUNTS = `
  INSERT INTO telemetry_stats_carried
  SELECT granularity, date_trunc(granularity, period_start, 'UTC'), ${DIMENSIONS}, sum(log_count)
  FROM (SELECT ${COUNT_COLUMNS} FROM telemetry_stats_current WHERE period_start >= $1 AND period_start < $2) counts,
    unnest('{hour, day}'::text[]) granularity
  GROUP BY 1, 2, ${DIMENSIONS} HAVING sum(log_count) > 0`;

const COUNTS_OF_ROWS = [
  "telemetry_stats_pending",
  "telemetry_stats_hourly",
  "telemetry_stats_totals",
  "telemetry_stats_daily",
];

/** The UTC days for which a hypertable has a chunk. */
export async function chunkDays(session: Session, table: string): Promise<Micros[]> {
  const found = await session.query<{ day: string }>(
    `SELECT DISTINCT ${micros("day")} AS day FROM (${CHUNKS}) chunks,
       generate_series(date_trunc('day', range_start, 'UTC'), range_end - INTERVAL '1 microsecond', INTERVAL '24 hours') day`,
    [table],
  );
  return found.map(({ day }) => Number(day));
}

/** As `Sizes.sizesOf`. */
export function sizesOfChunks(session: Session, table: string): Promise<SizedRange[]> {
  return session.query(
    `SELECT ${BOUNDS}, coalesce(total_bytes, 0)::float8 AS bytes
     FROM (${CHUNKS}) chunks JOIN chunks_detailed_size($1::text::regclass) USING (chunk_schema, chunk_name)`,
    [table],
  );
}

/** As `Expiry.dropDaysBefore`. The blocks of the dropped chunks are left to `reconcileDays`. */
export async function dropChunksBefore(session: Session, day: Micros): Promise<boolean> {
  for (const table of ["telemetry_logs", ...SIGNAL_TABLES]) {
    const chunks = await session.query<{ name: string; from: Micros; to: Micros }>(
      `SELECT name, ${BOUNDS} FROM (${CHUNKS}) chunks WHERE range_end <= $2 ORDER BY range_start`,
      [table, toIso(day)],
    );
    for (const { name, from, to } of chunks) {
      const bounds = [from, to].map(toIso);
      const drop = async () => {
        // No commit may add to the chunk once its counts have been taken.
        await session.script(`LOCK TABLE ${name}`);
        if (table === "telemetry_logs") await carryCounts(session, bounds);
        await session.query(
          "SELECT drop_chunks($1::text::regclass, newer_than => $2::timestamptz, older_than => $3::timestamptz)",
          [table, ...bounds],
        );
      };
      if (!(await unlessLocked(session, LOCK_WAIT_MS, drop))) return false;
    }
  }
  return true;
}

async function carryCounts(session: Session, bounds: readonly string[]): Promise<void> {
  await session.query(CARRY_COUNTS, bounds);
  for (const table of COUNTS_OF_ROWS) {
    await session.query(`DELETE FROM ${table} WHERE period_start >= $1 AND period_start < $2`, bounds);
  }
}

/** As `Compaction.shrinkDay`. */
export async function shrinkChunk(session: Session, uncompacted: UncompactedDay, spareBytes: number): Promise<boolean> {
  const [chunk] = await session.query<{ name: string; is_compressed: boolean }>(
    `SELECT name, is_compressed FROM (${CHUNKS}) chunks WHERE range_start <= $2 AND range_end > $2`,
    [uncompacted.relation, toIso(uncompacted.day)],
  );
  if (!chunk) return true;
  if (!chunk.is_compressed) return shrinkTable(session, chunk.name, spareBytes);
  const [left] = await session.query<{ count: number }>(`SELECT count(*)::float8 FROM ${chunk.name}`);
  if (uncompacted.removed < (uncompacted.removed + (left?.count ?? 0)) * MIN_REMOVED_SHARE) return true;
  // This leaves nothing of the old files, whereas recompressing would only add to them.
  return unlessLocked(session, LOCK_WAIT_MS, async () => {
    await session.query("SELECT decompress_chunk($1::text::regclass)", [chunk.name]);
    await session.query("SELECT compress_chunk($1::text::regclass)", [chunk.name]);
  });
}

/** SQL for whether a time lies in a chunk of `telemetry_logs`. */
export const hasChunk = (time: string) => `EXISTS (
  SELECT FROM timescaledb_information.chunks
  WHERE hypertable_schema = current_schema() AND hypertable_name = 'telemetry_logs'
    AND ${time} >= range_start AND ${time} < range_end)`;
