import type { Stats } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { DAY, HOUR, type Micros, SECOND } from "../../time/micros.js";
import type { Selection, SlotCount, StatsRequest, ValueCount, ValuesRequest } from "../reader.js";
import { type CountedRow, isOwnPeriod, offsetsOf, type Segment, type StatsPlan, statsOf } from "../stats-plan.js";
import { textOf } from "./attributes.js";
import { compileFilter, compileSelection } from "./conditions.js";
import type { Parameters, Server } from "./server.js";

// A rollup that straddles two periods counts towards the one that holds its middle.
const ROLLUPS = {
  daily: { table: "telemetry_stats_daily", middleSeconds: 43_200 },
  hourly: { table: "telemetry_stats_hourly", middleSeconds: 1800 },
};

/** Counts entries as a plan says. Returns one entry too many at the limit. */
export async function countLogs(server: Server, request: StatsRequest, plan: StatsPlan): Promise<Stats> {
  const groups = ["period", ...request.groupBy].join(", ");
  const rows = await server.read<CountedRow & { is_total: number }>(
    (parameters) => `
      SELECT grouping(period) AS is_total, ${groups}, sumIf(n, of_all = 1) AS log_count, uniqExactIf(session_id, session_id != '') AS unique_sessions,
        uniqExactIf(account_id, account_id != '') AS unique_accounts, max(approximate) AS approximate
      FROM (
        SELECT ${groups}, of_all, session_id, account_id, sum(part) AS n, max(approximate) AS approximate
        FROM (${plan.segments.map((segment) => segmentSql(segment, request, parameters)).join(" UNION ALL ")})
        GROUP BY ${groups}, of_all, session_id, account_id HAVING n > 0
      ) GROUP BY GROUPING SETS ((${groups}), ()) HAVING is_total OR log_count > 0 ORDER BY is_total DESC, ${groups} LIMIT ${LIMITS.statsEntries + 2}`,
  );
  return statsOf(
    rows.map(({ is_total, ...row }) => ({ ...row, period: is_total ? null : row.period })),
    plan,
    request,
  );
}

/**
 * Returns each group's count over all its senders (`of_all`), and its count for each sender. The first is not the sum
 * of the others, because a resend under another token or login is in the sets of two senders.
 */
function segmentSql(segment: Segment, request: StatsRequest, parameters: Parameters): string {
  const { groupBy } = request;
  const cell = [...groupBy, "grouping(session_id) AS of_all", "session_id", "account_id"].join(", ");
  const grouped = (...keys: string[]) => {
    const group = [...keys, ...groupBy].join(", ");
    return `GROUP BY GROUPING SETS ((${group}), (${group}, session_id, account_id))`;
  };
  const rest = `* ${segment.subtract ? -1 : 1} AS part, ${segment.approximate ? 1 : 0} AS approximate`;
  if (segment.tier === "rows") {
    return `SELECT ${periodOf("timestamp", segment, request)} AS period, ${cell}, toInt64(count()) ${rest} FROM ${distinctRows({ ...request, ...segment }, parameters)} ${grouped("period")}`;
  }
  const { table, middleSeconds } = ROLLUPS[segment.tier];
  const period = isOwnPeriod(segment, request)
    ? "toInt64(period_start) * 1000000"
    : periodOf(`period_start + ${middleSeconds}`, segment, request);
  return `
    SELECT ${period} AS period, ${cell}, toInt64(groupBitmapMerge(sequences)) ${rest} FROM ${table}
    WHERE period_start >= ${parameters.time(segment.from)} AND period_start < ${parameters.time(segment.to)} AND ${compileFilter(request, parameters)}
    ${grouped("period_start", "producer")}`;
}

/** SQL for the period of a time, as a {@link CountedRow} has it. */
function periodOf(time: string, segment: Segment, request: StatsRequest): string {
  const seconds = `toInt64(toDateTime(${time}, 'UTC'))`;
  const offsets = offsetsOf(segment, request);
  const starts = `[${offsets.map(({ from }) => from / SECOND)}]::Array(Int64)`;
  const amounts = offsets.map(({ offset }) => offset / SECOND);
  const offset =
    offsets.length === 1
      ? `(${amounts})`
      : `transform(roundDown(${seconds}, ${starts}), ${starts}, [${amounts}]::Array(Int64), toInt64(0))`;
  const localTime = `(${seconds} + ${offset})`;
  return request.granularity === "day"
    ? `(${localTime} - positiveModulo(${localTime}, ${DAY / SECOND})) * ${SECOND}`
    : `(${seconds} - positiveModulo(${localTime}, ${HOUR / SECOND})) * ${SECOND}`;
}

/** Counts entries by a field's value, most frequent first. */
export function countValues(server: Server, request: ValuesRequest): Promise<ValueCount[]> {
  const { field, maxLength, newest, limit } = request;
  return server.read((parameters) => {
    const text = `leftUTF8(toString(${textOf(field, parameters)}), ${maxLength})`;
    const ofResource = typeof field === "object" && field.of === "resource";
    const found = `SELECT ${ofResource ? "resource_id" : text} AS found FROM ${distinctRows(request, parameters)} ${newest ? `ORDER BY timestamp DESC LIMIT ${newest}` : ""}`;
    const counted = `(SELECT found, count() AS entries FROM (${found}) GROUP BY found) AS counted`;
    const source = ofResource
      ? `${counted} JOIN (SELECT DISTINCT id, ${text} AS text FROM telemetry_resources) AS resource ON id = found`
      : counted;
    return `SELECT ${ofResource ? "text" : "found"} AS value, sum(entries) AS count FROM ${source} GROUP BY value HAVING value IS NOT NULL ORDER BY count DESC, value LIMIT ${limit}`;
  });
}

/** Counts entries by level, in slots of time that are multiples of `step` since 1970. */
export function countSlots(server: Server, selection: Selection, step: Micros): Promise<SlotCount[]> {
  return server.read((parameters) => {
    const length = parameters.bind(step, "Int64");
    return `SELECT intDiv(toUnixTimestamp64Micro(timestamp), ${length}) * ${length} AS start, level, count() AS count FROM ${distinctRows(selection, parameters)} GROUP BY start, level`;
  });
}

/** The copies of a resend are equal, so they may be filtered before FINAL drops them, which is much faster. */
export function distinctRows(selection: Selection, parameters: Parameters): string {
  return `telemetry_logs FINAL PREWHERE ${compileSelection(selection, parameters)}`;
}
