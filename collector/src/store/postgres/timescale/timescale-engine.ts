import { type Session, sqlState, unlessLocked } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { DAY, floorTo, HOUR, MINUTE, type Micros, toIso } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import { keptSince, type Lifetimes } from "../../retention.js";
import {
  type Engine,
  PREPARE_WAIT_MS,
  rollupPeriods,
  SIGNAL_TABLES,
  type SizedRange,
  type ThinnedDay,
} from "../engine.js";
import { KnownDays } from "../known-days.js";
import { countsIn, DIMENSIONS, uncount } from "../pending-counts.js";
import { vacuumQueue } from "../vacuum.js";
import { chunkDays, dropChunksBefore, shrinkChunk, sizesOfChunks } from "./chunks.js";
import { failingJobs } from "./timescale-jobs.js";

const CONCURRENT_REFRESH = "55P03";

// The second is made from the first.
const HOURLY_VIEWS = ["telemetry_stats_hourly", "telemetry_stats_totals"];
// An hour is refreshed this long after its end, when the last batches have come that would make it stale again.
const SETTLING = 10 * MINUTE;

const hasChunk = (time: string) => `EXISTS (
  SELECT FROM timescaledb_information.chunks
  WHERE hypertable_schema = current_schema() AND hypertable_name = 'telemetry_logs'
    AND ${time} >= range_start AND ${time} < range_end)`;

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

const carry = (view: string, granularity: string) => `
  WITH moved AS (DELETE FROM ${view} WHERE NOT ${hasChunk("period_start")} RETURNING *)
  INSERT INTO telemetry_stats_carried SELECT '${granularity}', * FROM moved`;

// Each step of a removal carries its own counts. This leaves one row for each group.
const JOIN_CARRIED = `
  WITH taken AS (
    DELETE FROM telemetry_stats_carried
    WHERE granularity IN ('hour', 'day') AND period_start >= $1 AND period_start < $2 RETURNING *
  )
  INSERT INTO telemetry_stats_carried
  SELECT granularity, period_start, ${DIMENSIONS}, sum(log_count) FROM taken GROUP BY granularity, period_start, ${DIMENSIONS}`;

/** TimescaleDB: a hypertable and continuous aggregates, with the database's own policies. */
export class TimescaleEngine implements Engine {
  // Its own compression does that.
  readonly canPack = false;

  readonly #known = new KnownDays();

  /** A commit makes its own chunks. */
  async prepareDays(): Promise<void> {}

  async tryToPrepareDays(session: Session, table: string, days: readonly Micros[]): Promise<boolean> {
    // A new chunk takes this lock. If it is free now, the commit that follows at once will hardly find it held.
    const lock = () => session.script(`LOCK TABLE ONLY ${table} IN SHARE UPDATE EXCLUSIVE MODE`);
    const isFree = await unlessLocked(session, PREPARE_WAIT_MS, lock);
    this.#known.add(table, isFree ? days : await chunkDays(session, table));
    return days.every((day) => this.#known.has(table, day));
  }

  isPrepared(table: string, day: Micros): boolean {
    return this.#known.has(table, day);
  }

  /** Only a row makes a chunk. */
  async prepareAhead(): Promise<void> {}

  forgetDays(): void {
    this.#known.clear();
  }

  async rangesOfRows(session: Session): Promise<TimeRange[]> {
    return (await chunkDays(session, "telemetry_logs")).map((day) => ({ from: day, to: day + DAY }));
  }

  sizesOf(session: Session, table: string): Promise<SizedRange[]> {
    return sizesOfChunks(session, table);
  }

  async bytesOfAggregates(session: Session): Promise<number> {
    const [size] = await session.query<{ bytes: number }>(
      "SELECT sum(hypertable_size(view::regclass))::float8 AS bytes FROM unnest($1::text[]) view",
      [[...HOURLY_VIEWS, "telemetry_stats_daily"]],
    );
    return size?.bytes ?? 0;
  }

  async rollUp(session: Session, now: Micros): Promise<void> {
    const claimed = await session.query<{ hour: string }>(CLAIM_PENDING);

    const ended = claimed.map(({ hour }) => Number(hour)).filter((hour) => hour + HOUR + SETTLING <= now);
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

  async changeRetention(session: Session, previous: Lifetimes | undefined, next: Lifetimes): Promise<void> {
    const tables = {
      telemetry_logs: next.rowsDays,
      ...Object.fromEntries(SIGNAL_TABLES.map((table) => [table, next.signalDays])),
      ...rollupPeriods(next),
    };
    for (const [table, days] of Object.entries(tables)) {
      await session.script(`SELECT remove_retention_policy('${table}', if_exists => true)`);
      if (days < Infinity) await session.script(`SELECT add_retention_policy('${table}', ${interval(days)})`);
    }
    // A refresh must never reach back to what its source may have dropped.
    await scheduleRefresh(session, "telemetry_stats_hourly", next.rowsDays, "1 hour");
    await scheduleRefresh(session, "telemetry_stats_daily", next.hourlyDays, "1 day");
    if (previous && (next.rowsDays > previous.rowsDays || next.hourlyDays > previous.hourlyDays)) {
      await session.script(carry("telemetry_stats_daily", "day"));
      await session.script(carry("telemetry_stats_hourly", "hour"));
      await session.script(`DELETE FROM telemetry_stats_totals WHERE NOT ${hasChunk("period_start")}`);
    }
  }

  dropDaysBefore(session: Session, day: Micros): Promise<boolean> {
    return dropChunksBefore(session, day);
  }

  /** The aggregates follow the rows, so the counts leave them and are carried beside them. */
  async keepCounts(session: Session, counts: string): Promise<void> {
    await uncount(session, counts);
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

  async shrinkDay(session: Session, thinned: ThinnedDay, spareBytes: number): Promise<boolean> {
    await session.query(JOIN_CARRIED, [thinned.day, thinned.day + DAY].map(toIso));
    return shrinkChunk(session, thinned, spareBytes);
  }

  async findTrouble(session: Session): Promise<string | undefined> {
    const jobs = await failingJobs(session);
    if (jobs.length === 0) return undefined;
    const names = jobs.map(({ job_id, proc_name }) => `${job_id} (${proc_name})`).join(", ");
    return `These jobs of TimescaleDB keep failing: ${names}. timescaledb_information.job_errors says why.`;
  }

  async expire(session: Session, { hourlyDays, dailyDays }: Lifetimes, now: Micros): Promise<void> {
    await session.query(
      `DELETE FROM telemetry_stats_carried
       WHERE (granularity = 'hour' AND period_start < $1) OR (granularity = 'day' AND period_start < $2)`,
      [hourlyDays, dailyDays].map((days) => toIso(keptSince(days, now))),
    );
  }
}

function interval(days: number): string {
  return days < Infinity ? `INTERVAL '${days} days'` : "NULL::interval";
}

async function scheduleRefresh(session: Session, view: string, sourceDays: number, bucket: string): Promise<void> {
  await session.script(`
    SELECT remove_continuous_aggregate_policy('${view}', if_exists => true);
    SELECT add_continuous_aggregate_policy('${view}', start_offset => ${interval(sourceDays)},
      end_offset => INTERVAL '${bucket}', schedule_interval => INTERVAL '${bucket}')`);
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
