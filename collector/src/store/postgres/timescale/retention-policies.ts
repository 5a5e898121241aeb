import type { Session } from "../../../database/database.js";
import { type Micros, toIso } from "../../../time/micros.js";
import { keptSince, type Lifetimes } from "../../retention.js";
import { SIGNAL_TABLES } from "../../tables.js";
import { type Expiry, rollupPeriods } from "../engine.js";
import { dropChunksBefore, hasChunk } from "./chunks.js";
import { failingJobs } from "./timescale-jobs.js";

const carry = (view: string, granularity: string) => `
  WITH moved AS (DELETE FROM ${view} WHERE NOT ${hasChunk("period_start")} RETURNING *)
  INSERT INTO telemetry_stats_carried SELECT '${granularity}', * FROM moved`;

/** Expires days by TimescaleDB's own retention policies. */
export class RetentionPolicies implements Expiry {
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

  async findProblem(session: Session): Promise<string | undefined> {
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
