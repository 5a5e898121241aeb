import { SEVERITIES } from "@logferry/logging";
import type { Session } from "../../../database/database.js";
import type { Parameters } from "../../../database/statement.js";
import { toIso } from "../../../time/micros.js";
import { COUNT_COLUMNS, DIMENSIONS } from "../../tables.js";
import type { RowCounts } from "./row-counts.js";

/** SQL for the rows of some counts, given SQL for them as a JSON array. */
export function countsIn(json: string): string {
  return `SELECT ${COUNT_COLUMNS} FROM json_populate_recordset(NULL::telemetry_stats_pending, ${json}::text::json)`;
}

/**
 * Subtracts removed entries from the stats. `counts` is a JSON array of their hourly counts. Runs in their transaction.
 */
export async function subtractCounts(session: Session, counts: string): Promise<void> {
  await session.query(
    `INSERT INTO telemetry_stats_pending (${COUNT_COLUMNS})
     SELECT period_start, ${DIMENSIONS}, -log_count FROM (${countsIn("$1")}) counts`,
    [counts],
  );
}

/** SQL that makes new rows show in the `telemetry_counts_*` views. Runs in their transaction. */
export function addPendingCounts(groups: readonly RowCounts[], parameters: Parameters): string {
  const counts = groups.flatMap(({ hour, first, byComponent }) => {
    const { tenant, source, sessionId, accountId } = first.origin;
    const sender = {
      period_start: toIso(hour),
      tenant,
      source,
      source_name: first.sourceName,
      session_id: sessionId,
      account_id: accountId,
    };
    return [...byComponent].flatMap(([component, byLevel]) =>
      SEVERITIES.filter((level) => byLevel[level] > 0).map((level) => ({
        ...sender,
        level,
        component,
        log_count: byLevel[level],
      })),
    );
  });
  return `INSERT INTO telemetry_stats_pending (${COUNT_COLUMNS}) ${countsIn(parameters.bind(JSON.stringify(counts)))}`;
}
