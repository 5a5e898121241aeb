import { LIMITS } from "../../limits/limits.js";
import type { SignalsPage } from "../signals.js";
import { stringInJson } from "./json.js";

/** SQL for the rows that fit on a page by their number and their bytes. Each says whether more rows follow it. */
export function signalsPageSql({ table, columns, where, order, limit }: SignalsPage): string {
  // FINAL has already dropped the copies of a resend, and LIMIT BY would keep the read from stopping at a full page.
  const distinct = table.endsWith(" FINAL") ? "" : "LIMIT 1 BY id";
  return `
    SELECT id, toString(toUnixTimestamp64Micro(timestamp)) AS timestamp, attributes, detail, resource, ${columns}, has_next
    FROM (
      SELECT *, row_number() OVER (ORDER BY ${order}) AS position, position < count() OVER () AS has_next,
        sum(length(attributes) + length(detail) + length(resource))
          OVER (ORDER BY ${order} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
      FROM (SELECT * FROM ${table} WHERE ${where} ORDER BY ${order} ${distinct} LIMIT ${limit + 1})
    ) WHERE position <= ${limit} AND bytes_before < ${LIMITS.pageBytes} ORDER BY position`;
}

/**
 * SQL for a summary of each trace among some spans. The root is the first to start of those whose parent is not among
 * them. To find those, each span is listed under its own id and under its parent's.
 */
export function traceSummariesSql(where: string): string {
  return `
    WITH spans AS (
      SELECT trace_id, span_id, parent_span_id, timestamp, name, source_name, status, duration_ms,
        toInt128OrZero(${stringInJson("detail", "start_time_unix_nano")}) AS start
      FROM telemetry_spans WHERE ${where} LIMIT 1 BY id
    ),
    listed AS (
      SELECT *, as_child,
        max(NOT as_child) OVER (PARTITION BY trace_id, if(as_child, parent_span_id, span_id)) AS has_parent
      FROM spans ARRAY JOIN [1, 0] AS as_child
    ),
    rooted AS (
      SELECT *, row_number() OVER tree = 1 AS is_root, first_value(start) OVER tree AS root_start
      FROM listed WHERE as_child WINDOW tree AS (PARTITION BY trace_id ORDER BY has_parent, start, span_id)
    )
    SELECT trace_id, toString(toUnixTimestamp64Micro(anyIf(timestamp, is_root))) AS time, anyIf(name, is_root) AS name,
      anyIf(source_name, is_root) AS source_name,
      greatest(max(toFloat64(start - root_start) / 1000000 + duration_ms), 0) AS duration_ms, count() AS span_count,
      countIf(status = 'error') AS error_count, groupUniqArray(source_name) AS services
    FROM rooted GROUP BY trace_id`;
}
