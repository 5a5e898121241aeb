import type { Session } from "../../../database/database.js";
import { SIGNAL_TABLES } from "../../tables.js";

const OWN_RELATIONS = [
  "telemetry_logs",
  ...SIGNAL_TABLES,
  ...["hourly", "totals", "daily"].map((name) => `telemetry_stats_${name}`),
];

const OWN_JOBS = `
  timescaledb_information.jobs LEFT JOIN timescaledb_information.job_stats USING (job_id)
  WHERE (jobs.hypertable_schema, jobs.hypertable_name) IN (
    SELECT current_schema(), unnest($1::text[])
    UNION ALL SELECT materialization_hypertable_schema, materialization_hypertable_name
    FROM timescaledb_information.continuous_aggregates WHERE view_schema = current_schema() AND view_name = ANY ($1::text[]))`;

// A policy's refresh sometimes fails by colliding with the collector's. So a job counts as failing once it is an hour
// overdue.
const FAILING = `
  SELECT job_id, proc_name FROM ${OWN_JOBS} AND last_run_status = 'Failed' AND total_failures > 1
    AND last_successful_finish < last_run_started_at - schedule_interval - INTERVAL '1 hour'
  ORDER BY job_id`;

const POSTPONE = `
  SELECT alter_job(job_id, next_start => now() + $2::float8 * INTERVAL '1 millisecond') FROM ${OWN_JOBS}
    AND scheduled AND proc_name IN ('policy_compression', 'policy_retention')
    AND coalesce(jobs.next_start, '-infinity') < now() + $2::float8 * INTERVAL '1 millisecond'`;

/** The policies of this install that keep failing. */
export function failingJobs(session: Session): Promise<{ job_id: number; proc_name: string }[]> {
  return session.query(FAILING, [OWN_RELATIONS]);
}

/** Keeps the policies that lock whole chunks from starting for some time. They then resume by themselves. */
export async function postponeLockingJobs(session: Session, ms: number): Promise<void> {
  await session.query(POSTPONE, [OWN_RELATIONS, ms]);
}
