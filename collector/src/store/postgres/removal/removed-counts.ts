import { DIMENSIONS } from "../../tables.js";

/** The entries that one step has removed. */
export interface Removed {
  readonly entries: number;
  /** Their hourly counts, as a JSON array. */
  readonly counts: string;
}

/** The columns of an entry that {@link removedSql} needs. */
export const COUNTED_COLUMNS = [
  "timestamp",
  "tenant",
  "source",
  "source_name",
  "level",
  "component",
  "session_id",
  "account_id",
] as const;

/** SQL for the one {@link Removed} of the entries in a table. */
export function removedSql(entries: string): string {
  return `
    SELECT coalesce(sum(log_count), 0)::float8 AS entries, coalesce(json_agg(counted), '[]')::text AS counts FROM (
      SELECT date_bin(INTERVAL '1 hour', timestamp, 'epoch') AS period_start, ${DIMENSIONS}, count(*) AS log_count
      FROM ${entries} GROUP BY 1, ${DIMENSIONS}
    ) counted`;
}
