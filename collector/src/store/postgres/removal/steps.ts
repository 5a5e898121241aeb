import { micros, type Parameters } from "../../../database/statement.js";
import type { TimeRange } from "../../../time/time-range.js";
import { MB } from "../../../values/bytes.js";

/** About how much one transaction deletes or moves. */
export const STEP_BYTES = 4 * MB;

const ROW_BYTES = 200;
const SLOT = "INTERVAL '100 milliseconds'";
// On TimescaleDB a step decompresses what lies between its rows too.
const LONGEST_STEP = "INTERVAL '30 minutes'";

/** A time range, and the rows to remove from it. */
export interface Step extends TimeRange {
  readonly rows: number;
  readonly bytes: number;
}

/** SQL for the {@link Step}s, in order, that take some rows out of a range. `columns` are their long ones. */
export function stepsSql(rows: string, columns: readonly string[], range: TimeRange, parameters: Parameters): string {
  const size = [ROW_BYTES, ...columns.map((column) => `coalesce(pg_column_size(${column}), 0)`)].join(" + ");
  return `
    SELECT ${micros(`greatest(min(slot), ${parameters.time(range.from)})`)}::float8 AS from,
      ${micros(`least(max(slot) + ${SLOT}, ${parameters.time(range.to)})`)}::float8 AS to,
      sum(rows)::float8 AS rows, sum(bytes)::float8 AS bytes
    FROM (
      SELECT *, sum(bytes) OVER (ORDER BY slot) AS so_far FROM (
        SELECT date_bin(${SLOT}, timestamp, 'epoch') AS slot, count(*) AS rows, sum(${size}) AS bytes FROM ${rows} found GROUP BY 1
      ) slots
    ) summed GROUP BY floor(so_far / ${STEP_BYTES}), date_bin(${LONGEST_STEP}, slot, 'epoch') ORDER BY min(slot)`;
}
