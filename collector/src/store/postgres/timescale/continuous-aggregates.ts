import { type Session, sqlState } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { DAY, floorTo, HOUR, MINUTE, type Micros, toIso } from "../../../time/micros.js";
import { DIMENSIONS } from "../../tables.js";
import { countsIn, subtractCounts } from "../counts/pending-counts.js";
import type { Rollups } from "../engine.js";
import { vacuumQueue } from "../maintenance/vacuum.js";
import { hasChunk } from "./chunks.js";

const CONCURRENT_REFRESH = "55P03";

// The second is made from the first.
const HOURLY_VIEWS = ["telemetry_stats_hourly", "telemetry_stats_totals"];
// An hour is refreshed this long after its end, so that late batches do not make it stale again at once.
const REFRESH_DELAY = 10 * MINUTE;

// Leaves one row for each group. A commit that comes later adds an unclaimed one, which outlives the refresh.
const CLAIM_PENDING = `
  WITH taken AS (DELETE FROM telemetry_stats_pending RETURNING *),
  hours AS MATERIALIZED (
    SELECT hour FROM (SELECT DISTINCT period_start AS hour FROM taken) touched
    WHERE ${hasChunk("hour")} -- refreshing an hour whose rows were dropped would erase its counts
  ),
  claimed AS (
    INSERT INTO telemetry_stats_pending
    SELECT hour, ${DIMENSIONS}, sum(log_count), true FROM taken JOIN hours ON hour = period_start GROUP BY hour, ${DIMENSIONS}
  )
  SELECT ${micros("hour")} AS hour FROM hours`;

// One statement, so that a reader never takes what is left of an hour's pending counts for all of them.
const HAND_OVER = `
  WITH refreshed AS (DELETE FROM telemetry_stats_pending WHERE claimed AND period_start >= $1 AND period_start < $2)
  UPDATE telemetry_stats_frontier SET pending_from = greatest(pending_from, $2)`;

// Each step of a removal carries its own counts. This leaves one row for each group.
const JOIN_CARRIED = `
  WITH taken AS (
    DELETE FROM telemetry_stats_carried
    WHERE granularity IN ('hour', 'day') AND period_start >= $1 AND period_start < $2 RETURNING *
  )
  INSERT INTO telemetry_stats_carried
  SELECT granularity, period_start, ${DIMENSIONS}, sum(log_count) FROM taken GROUP BY granularity, period_start, ${DIMENSIONS}`;

/** Rollups as continuous aggregates. Counts whose rows are gone are carried in `telemetry_stats_carried`. */
export class ContinuousAggregates implements Rollups {
  async rollUp(session: Session, now: Micros): Promise<void> {
    const claimed = await session.query<{ hour: string }>(CLAIM_PENDING);

    const ended = claimed.map(({ hour }) => Number(hour)).filter((hour) => hour + HOUR + REFRESH_DELAY <= now);
    for (const { from, to } of runsWithinDays(ended)) {
      const day = floorTo(DAY, from);
      try {
        for (const view of HOURLY_VIEWS) await refresh(session, view, from, to);
        await refresh(session, "telemetry_stats_daily", day, day + DAY);
      } catch (error) {
        if (sqlState(error) === CONCURRENT_REFRESH) continue;
        throw error;
      }
      await session.query(HAND_OVER, [toIso(from), toIso(to)]);
    }
    await vacuumQueue(session, "telemetry_stats_pending");
  }

  /** A continuous aggregate loses the counts of deleted rows, so those counts are moved to the carried counts. */
  async keepCounts(session: Session, counts: string): Promise<void> {
    await subtractCounts(session, counts);
    await session.query(
      `INSERT INTO telemetry_stats_carried
       SELECT granularity, date_trunc(granularity, period_start, 'UTC'), ${DIMENSIONS}, log_count
       FROM (${countsIn("$1")}) counts, unnest('{hour, day}'::text[]) granularity`,
      [counts],
    );
  }

  carryCounts(session: Session, granularity: "hour" | "day", counts: string): Promise<void> {
    return session.script(`INSERT INTO telemetry_stats_carried SELECT '${granularity}', * FROM (${counts}) counts`);
  }
}

/** Merges a day's carried counts into one row for each group. */
export async function mergeCarriedCounts(session: Session, day: Micros): Promise<void> {
  await session.query(JOIN_CARRIED, [day, day + DAY].map(toIso));
}

/** The disk space of the continuous aggregates. */
export async function bytesOfAggregates(session: Session): Promise<number> {
  const [size] = await session.query<{ bytes: number }>(
    "SELECT sum(hypertable_size(view::regclass))::float8 AS bytes FROM unnest($1::text[]) view",
    [[...HOURLY_VIEWS, "telemetry_stats_daily"]],
  );
  return size?.bytes ?? 0;
}

/** Forced, because a policy's refresh that is still running may have taken the window's invalidations. */
function refresh(session: Session, view: string, from: Micros, to: Micros): Promise<void> {
  const window = [from, to].map((time) => `TIMESTAMPTZ '${toIso(time)}'`).join(", ");
  return session.script(`CALL refresh_continuous_aggregate('${view}', ${window}, force => true)`);
}

/** Joins hours that follow one another within a UTC day. */
function runsWithinDays(hours: Micros[]): { from: Micros; to: Micros }[] {
  const runs: { from: Micros; to: Micros }[] = [];
  for (const hour of hours.toSorted((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last?.to === hour && hour % DAY !== 0) last.to += HOUR;
    else runs.push({ from: hour, to: hour + HOUR });
  }
  return runs;
}
