import type { Counts, Stats, StatsDimension } from "@logferry/telemetry";
import { LIMITS } from "../../limits.js";
import { toIso } from "../../time/micros.js";
import type { Span, StatsPlan } from "../stats-plan.js";
import type { StatsRequest } from "../store.js";
import { compileFilter } from "./conditions.js";
import type { Session } from "./database.js";
import { micros, Parameters } from "./statement.js";

type Counted = Counts & Record<StatsDimension, string> & { period: string | null; approximate: boolean | null };

// A rollup that straddles two periods counts towards the one that holds its middle.
const TIERS = {
  daily: { table: "telemetry_counts_daily", time: "period_start", count: "log_count", middle: "12 hours" },
  hourly: { table: "telemetry_counts_hourly", time: "period_start", count: "log_count", middle: "30 minutes" },
  rows: { table: "telemetry_logs", time: "timestamp", count: "1", middle: "0" },
};

const COUNTS = `coalesce(sum(n), 0)::float8 AS log_count, count(DISTINCT session_id)::int AS unique_sessions,
  count(DISTINCT account_id)::int AS unique_accounts, bool_or(approximate) AS approximate`;

/** Counts entries as a plan says, in one statement and so in one snapshot. Returns one entry too many at the limit. */
export async function countLogs(session: Session, request: StatsRequest, plan: StatsPlan): Promise<Stats> {
  const { groupBy } = request;
  const parameters = new Parameters();
  const groups = ["period", ...groupBy].join(", ");
  const spans = plan.spans.length > 0 ? plan.spans : [{ tier: "rows", from: 0, to: 0 } as const];
  const filter = compileFilter(request, parameters);
  // Cells keep sessions and accounts apart, so both the entries and the summary count them exactly.
  const sql = `
    WITH cells AS (
      SELECT ${groups}, session_id, account_id, sum(n)::bigint AS n, bool_or(approximate) AS approximate
      FROM (${spans.map((span) => spanSql(span, request, filter, parameters)).join(" UNION ALL ")}) spans
      GROUP BY ${groups}, session_id, account_id HAVING sum(n) > 0
    )
    SELECT NULL AS period, ${groupBy.map((column) => `NULL AS ${column}, `).join("")}${COUNTS} FROM cells
    UNION ALL (
      SELECT ${[micros("period"), ...groupBy].join(", ")}, ${COUNTS} FROM cells
      GROUP BY ${groups} ORDER BY cells.${groups} LIMIT ${LIMITS.statsEntries + 1}
    )`;
  const rows = await session.query<Counted>(sql, parameters.values);
  const total = rows.find((row) => row.period === null);
  const { log_count = 0, unique_sessions = 0, unique_accounts = 0 } = total ?? {};
  return {
    entries: rows
      .filter((row) => row !== total)
      .map(({ period, approximate: _, ...counts }) => ({ period_start: toIso(Number(period)), ...counts })),
    summary: { log_count, unique_sessions, unique_accounts, exact: plan.complete && !total?.approximate },
  };
}

function spanSql(span: Span, { granularity, zone, groupBy }: StatsRequest, filter: string, parameters: Parameters) {
  const { table, time, count, middle } = TIERS[span.tier];
  const isOwnPeriod = !span.approximate && span.tier === (granularity === "hour" ? "hourly" : "daily");
  const period = isOwnPeriod
    ? time
    : `date_trunc('${granularity}', ${time} + INTERVAL '${middle}', ${parameters.bind(zone.name)})`;
  return `
    SELECT ${[`${period} AS period`, ...groupBy].join(", ")}, session_id, account_id,
      ${span.subtract ? "-" : ""}${count}::bigint AS n, ${span.approximate === true} AS approximate
    FROM ${table}
    WHERE ${time} >= ${parameters.time(span.from)} AND ${time} < ${parameters.time(span.to)} AND ${filter}`;
}
