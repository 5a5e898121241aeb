import type { Stats } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { type Column, testsOnly } from "../condition.js";

import { type CountedRow, isOwnPeriod, type Span, type StatsPlan, statsOf } from "../stats-plan.js";
import type { StatsRequest } from "../store.js";
import { compileFilter } from "./conditions.js";
import type { Session } from "./database.js";
import { Parameters } from "./statement.js";

// A rollup that straddles two periods counts towards the one that holds its middle.
const TIERS = {
  daily: { table: "telemetry_counts_daily", time: "period_start", count: "log_count", middle: "12 hours" },
  hourly: { table: "telemetry_counts_hourly", time: "period_start", count: "log_count", middle: "30 minutes" },
  totals: { table: "telemetry_counts_totals", time: "period_start", count: "log_count", middle: "30 minutes" },
  rows: { table: "telemetry_logs", time: "timestamp", count: "1", middle: "0" },
};

const IN_TOTALS: Column[] = ["source", "source_name", "level", "session_id", "account_id"];

const COUNTS = `coalesce(sum(n), 0)::float8 AS log_count, count(DISTINCT session_id)::int AS unique_sessions,
  count(DISTINCT account_id)::int AS unique_accounts, bool_or(approximate) AS approximate`;

/** Counts entries as a plan says, in one statement and so in one snapshot. Returns one entry too many at the limit. */
export async function countLogs(session: Session, request: StatsRequest, plan: StatsPlan): Promise<Stats> {
  const { groupBy } = request;
  const parameters = new Parameters();
  const groups = ["period", ...groupBy].join(", ");

  const filter = compileFilter(request, parameters);
  // Cells keep sessions and accounts apart, so both the entries and the summary count them exactly.
  const sql = `
    WITH cells AS (
      SELECT ${groups}, session_id, account_id, sum(n)::bigint AS n, bool_or(approximate) AS approximate
      FROM (${plan.spans.map((span) => spanSql(span, request, filter, parameters)).join(" UNION ALL ")}) spans
      GROUP BY ${groups}, session_id, account_id HAVING sum(n) > 0
    )
    SELECT NULL AS period, ${groupBy.map((column) => `NULL AS ${column}, `).join("")}${COUNTS} FROM cells
    UNION ALL (
      SELECT ${["date_part('epoch', period) * 1000000", ...groupBy].join(", ")}, ${COUNTS} FROM cells
      GROUP BY ${groups} ORDER BY cells.${groups} LIMIT ${LIMITS.statsEntries + 1}
    )`;
  return statsOf(await session.query<CountedRow>(sql, parameters.values), plan);
}

function spanSql(span: Span, request: StatsRequest, filter: string, parameters: Parameters) {
  const { granularity, zone, groupBy } = request;
  const fitsTotals =
    span.tier === "hourly" &&
    !groupBy.includes("component") &&
    request.conditions.every((each) => testsOnly(IN_TOTALS, each));
  const { table, time, count, middle } = TIERS[fitsTotals ? "totals" : span.tier];

  const period = isOwnPeriod(span, request)
    ? time
    : `date_trunc('${granularity}', ${time} + INTERVAL '${middle}', ${parameters.bind(zone.name)})`;
  return `
    SELECT ${[`${period} AS period`, ...groupBy].join(", ")}, session_id, account_id,
      ${span.subtract ? "-" : ""}${count}::bigint AS n, ${span.approximate === true} AS approximate
    FROM ${table}
    WHERE ${time} >= ${parameters.time(span.from)} AND ${time} < ${parameters.time(span.to)} AND ${filter}`;
}
