// The names of the tables and columns that users' own SQL and backup files rely on.

/** The columns of `telemetry_logs`, in their order. */
export const ENTRY_COLUMNS = [
  "timestamp",
  "id",
  "session_id",
  "account_id",
  "resource_id",
  "tenant",
  "source",
  "source_name",
  "level",
  "component",
  "tag",
  "trace_id",
  "span_id",
  "message",
  "attributes",
] as const;

/** One of the {@link ENTRY_COLUMNS}. */
export type EntryColumn = (typeof ENTRY_COLUMNS)[number];

/** The tables of spans and metric points, which are partitioned by day and expire with the entries. */
export const SIGNAL_TABLES = ["telemetry_spans", "telemetry_metric_points"];

/** The views of the stats, and the period of each. */
export const COUNTS_VIEWS = { telemetry_counts_hourly: "hour", telemetry_counts_daily: "day" } as const;

/** The columns by which counts are kept apart, within a period. */
export const DIMENSIONS = "tenant, source, source_name, level, component, session_id, account_id";

/** The columns of a table of counts. */
export const COUNT_COLUMNS = `period_start, ${DIMENSIONS}, log_count`;
