import { micros } from "../../../database/statement.js";
import { LIMITS } from "../../../limits/limits.js";
import type { SignalsPage } from "../../signals.js";

/** SQL for the rows that fit on a page by their number and their bytes. Each says whether more rows follow it. */
export function signalsPageSql({ table, columns, where, order, limit }: SignalsPage): string {
  return `
    WITH first AS MATERIALIZED (SELECT * FROM ${table} WHERE ${where} ORDER BY ${order} LIMIT ${limit + 1}),
    resources AS MATERIALIZED (
      SELECT id AS resource_id, octet_length(attributes::text) AS resource_bytes FROM telemetry_resources
      WHERE id IN (SELECT resource_id FROM first)
    ),
    summed AS (
      SELECT first.*, lead(true, 1, false) OVER (ORDER BY ${order}) AS has_next,
        sum(octet_length(attributes::text) + octet_length(detail::text) + coalesce(resource_bytes, 0))
          OVER (ORDER BY ${order} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
      FROM first LEFT JOIN resources USING (resource_id)
    )
    SELECT id, ${micros("timestamp")} AS timestamp, attributes::text, detail::text, ${columns}, has_next,
      (SELECT attributes::text FROM telemetry_resources WHERE id = resource_id) AS resource
    FROM (SELECT * FROM summed WHERE coalesce(bytes_before, 0) < ${LIMITS.pageBytes} ORDER BY ${order} LIMIT ${limit}) page
    ORDER BY page.${order}`;
}

/**
 * SQL for a summary of each trace among some spans. The root is the first to start of those whose parent is not among
 * them. To find those, each span is listed under its own id and under its parent's. A join would do the same, but
 * takes quadratic time when the planner expects a small trace.
 */
export function traceSummariesSql(where: string): string {
  return `
    WITH spans AS MATERIALIZED (
      SELECT trace_id, span_id, parent_span_id, timestamp, name, source_name, status, duration_ms,
        coalesce(detail ->> 'start_time_unix_nano', '0')::numeric AS start
      FROM telemetry_spans WHERE ${where}
    ),
    listed AS (
      SELECT *, bool_or(NOT as_child)
        OVER (PARTITION BY trace_id, CASE WHEN as_child THEN parent_span_id ELSE span_id END) AS has_parent
      FROM spans, (VALUES (true), (false)) roles (as_child)
    ),
    rooted AS (
      SELECT *, row_number() OVER tree = 1 AS is_root, first_value(start) OVER tree AS root_start
      FROM listed WHERE as_child WINDOW tree AS (PARTITION BY trace_id ORDER BY has_parent, start, span_id)
    )
    SELECT trace_id, ${micros("min(timestamp) FILTER (WHERE is_root)")} AS time, min(name) FILTER (WHERE is_root) AS name,
      min(source_name) FILTER (WHERE is_root) AS source_name,
      greatest(max((start - root_start)::float8 / 1000000 + duration_ms), 0) AS duration_ms, count(*)::int AS span_count,
      count(*) FILTER (WHERE status = 'error')::int AS error_count, array_agg(DISTINCT source_name) AS services
    FROM rooted GROUP BY trace_id`;
}
