// What a backup holds. A test fails for a table of the schema that is in none of these lists.
import { COUNT_COLUMNS, COUNTS_VIEWS, DIMENSIONS, ENTRY_COLUMNS, SIGNAL_TABLES } from "../store/tables.js";

/** The tables that are saved and restored row for row, each after those that it refers to. */
export const PLAIN_TABLES = [
  "logferry_accounts",
  "logferry_sessions",
  "logferry_login_failures",
  "logferry_tokens",
  "logferry_levels",
  "logferry_retention_rules",
  "logferry_ingest_rules",
  "logferry_early_expiry",
  "logferry_saved",
  "logferry_receivers",
  "logferry_alerts",
  "logferry_alert_history",
  "logferry_notices",
  "logferry_silences",
  "logferry_late_arrivals",
  "logferry_error_decisions",
  "telemetry_receipts",
];

/** The single-row tables. A new database already has their row. */
export const SETTINGS_TABLES = ["logferry_identity", "telemetry_retention", "telemetry_packing"];

/** The tables that a backup leaves out: those behind the views, and the state of work that can be redone. */
export const DERIVED_TABLES = [
  ...["telemetry_rows", "telemetry_blocks", "telemetry_unsealed"],
  ...["hourly", "daily", "totals", "pending", "frontier", "carried"].map((name) => `telemetry_stats_${name}`),
  ...["migrations", "clients", "arrivals", "sweeps", "uncompacted", "unfinished_restore", "private_tables"].map(
    (name) => `logferry_${name}`,
  ),
];

/** The tables that hold entries, spans and metric points. */
export const DATA_TABLES = ["telemetry_logs", ...SIGNAL_TABLES];

const SIGNAL_TYPES: Record<string, string> = {
  telemetry_spans: "telemetry_span",
  telemetry_metric_points: "telemetry_metric_point",
};

/** The type that has the collector's own columns of a table of spans or points, and none that a user has added. */
export function rowTypeOf(table: string): string {
  return SIGNAL_TYPES[table] ?? table;
}

// Unused resources are left out, since one may hold the secret for which its entries were deleted.
const USED_RESOURCES = `
  SELECT * FROM telemetry_resources
  WHERE id IN (${DATA_TABLES.map((table) => `SELECT DISTINCT resource_id FROM ${table}`).join(" UNION ")})`;

// For the same reason, groups whose count has dropped to zero are left out.
const countsOf = (view: string) => `
  SELECT ${COUNT_COLUMNS} FROM (
    SELECT period_start, ${DIMENSIONS}, sum(log_count) AS log_count FROM ${view} GROUP BY period_start, ${DIMENSIONS}
  ) groups WHERE log_count > 0`;

const allOf = (table: string) => [table, `SELECT * FROM ${table}`];

/** For each table of a backup, in order, the query for its rows. These work on the schema of every release. */
export const QUERIES: Record<string, string> = {
  ...Object.fromEntries([...SETTINGS_TABLES, ...PLAIN_TABLES].map(allOf)),
  telemetry_resources: USED_RESOURCES,
  // The attributes come last, where a restore can take them without parsing them.
  telemetry_logs: `SELECT ${ENTRY_COLUMNS.join(", ")} FROM telemetry_logs`,
  ...Object.fromEntries(SIGNAL_TABLES.map(allOf)),
  ...Object.fromEntries(Object.keys(COUNTS_VIEWS).map((view) => [view, countsOf(view)])),
};
