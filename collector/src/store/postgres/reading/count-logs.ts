import type { Stats } from "@logferry/telemetry";
import { Parameters } from "../../../database/statement.js";
import { LIMITS } from "../../../limits/limits.js";
import { SECOND, toIso } from "../../../time/micros.js";
import { type Offset, Zone } from "../../../time/zone.js";
import { type Column, testsOnly } from "../../condition.js";
import type { StatsRequest } from "../../reader.js";
import { type CountedRow, isOwnPeriod, offsetsOf, type Segment, type StatsPlan, statsOf } from "../../stats-plan.js";
import { compileFilter } from "./conditions.js";
import { locate, selectEntries } from "./select-entries.js";
import type { Snapshot } from "./snapshot.js";

// A rollup that straddles two periods counts towards the one that holds its middle.
const ROLLUPS = {
  daily: { table: "telemetry_counts_daily", middle: "12 hours" },
  hourly: { table: "telemetry_counts_hourly", middle: "30 minutes" },
  totals: { table: "telemetry_counts_totals", middle: "30 minutes" },
};

const IN_TOTALS: Column[] = ["source", "source_name", "level", "session_id", "account_id"];

const COUNTS = `coalesce(sum(n), 0)::float8 AS log_count, count(DISTINCT session_id)::int AS unique_sessions,
  count(DISTINCT account_id)::int AS unique_accounts, bool_or(approximate) AS approximate`;

/** Counts entries as a plan says. Returns one entry too many at the limit. */
export async function countLogs(snapshot: Snapshot, request: StatsRequest, plan: StatsPlan): Promise<Stats> {
  const { groupBy } = request;
  const parameters = new Parameters();
  const groups = ["period", ...groupBy].join(", ");
  const segments: string[] = [];
  for (const segment of plan.segments) {
    segments.push(
      segment.tier === "rows"
        ? await entriesSql(snapshot, segment, request, parameters)
        : rollupSql(segment, request, parameters),
    );
  }

  // Cells keep sessions and accounts apart, so both the groups and the total count them exactly.
  const sql = `
    WITH cells AS (
      SELECT ${groups}, session_id, account_id, sum(n)::bigint AS n, bool_or(approximate) AS approximate
      FROM (${segments.join(" UNION ALL ")}) segments
      GROUP BY ${groups}, session_id, account_id HAVING sum(n) > 0
    )
    SELECT NULL AS period, ${groupBy.map((column) => `NULL AS ${column}, `).join("")}${COUNTS} FROM cells
    UNION ALL (
      SELECT ${["date_part('epoch', period) * 1000000", ...groupBy].join(", ")}, ${COUNTS} FROM cells
      GROUP BY ${groups} ORDER BY cells.${groups} LIMIT ${LIMITS.statsEntries + 1}
    )`;
  return statsOf(await snapshot.query<CountedRow>(sql, parameters.values), plan, request);
}

/** SQL for the counts of a segment, from its rollups. */
function rollupSql(segment: Segment, request: StatsRequest, parameters: Parameters): string {
  const fitsTotals =
    segment.tier === "hourly" &&
    !request.groupBy.includes("component") &&
    request.conditions.every((each) => testsOnly(IN_TOTALS, each));
  const { table, middle } = segment.tier === "daily" ? ROLLUPS.daily : ROLLUPS[fitsTotals ? "totals" : "hourly"];
  const period = isOwnPeriod(segment, request)
    ? "period_start"
    : periodOf(`period_start + INTERVAL '${middle}'`, segment, request);
  return `
    SELECT ${[`${period} AS period`, ...request.groupBy].join(", ")}, session_id, account_id,
      log_count::bigint AS n, ${segment.approximate === true} AS approximate
    FROM ${table}
    WHERE period_start >= ${parameters.time(segment.from)} AND period_start < ${parameters.time(segment.to)}
      AND ${compileFilter(request, parameters)}`;
}

/** SQL for the counts of a segment, from its entries. */
async function entriesSql(
  snapshot: Snapshot,
  segment: Segment,
  request: StatsRequest,
  parameters: Parameters,
): Promise<string> {
  const columns = [...request.groupBy, "session_id", "account_id"] as const;
  const selection = { ...request, from: segment.from, to: segment.to };
  const located = await locate(snapshot, { selection, columns: ["timestamp", ...columns] });
  return `
    SELECT ${periodOf("timestamp", segment, request)} AS period, ${columns.join(", ")},
      ${segment.subtract ? -1 : 1}::bigint AS n, false AS approximate
    FROM ${selectEntries(snapshot, located, parameters)} entries`;
}

/** SQL for the period of a time, as a {@link CountedRow} has it. */
function periodOf(time: string, segment: Segment, request: StatsRequest): string {
  const floor = (value: string) => `date_bin(INTERVAL '1 ${request.granularity}', ${value}, TIMESTAMPTZ 'epoch')`;
  if (request.zone === Zone.utc) return floor(time);
  const offset = offsetAt(time, offsetsOf(segment, request));
  const localTime = floor(`${time} + ${offset}`);
  return request.granularity === "day" ? localTime : `${localTime} - ${offset}`;
}

/** The arrays are literals, since a parameter's text would be converted again for each row. */
function offsetAt(time: string, offsets: readonly Offset[]): string {
  const intervals = offsets.map(({ offset }) => `${offset / SECOND} seconds`);
  const changes = offsets.slice(1).map(({ from }) => toIso(from));
  return `('{${intervals}}'::interval[])[width_bucket(${time}, '{${changes}}'::timestamptz[]) + 1]`;
}
