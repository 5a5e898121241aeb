import { SEVERITIES } from "@logferry/logging";
import { toIso } from "../../time/micros.js";
import type { Parameters } from "./statement.js";
import type { Tally } from "./tally.js";

/** The columns by which counts are kept apart, within a period. */
export const DIMENSIONS = "tenant, source, source_name, level, component, session_id, account_id";

/** SQL that makes new rows show in the `telemetry_counts_*` views. Runs in their transaction. */
export function addPendingCounts(tallies: readonly Tally[], parameters: Parameters): string {
  const counts = tallies.flatMap(({ hour, first, byComponent }) => {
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
  const columns = `period_start, ${DIMENSIONS}, log_count`;
  return `
    INSERT INTO telemetry_stats_pending (${columns}) SELECT ${columns}
    FROM json_populate_recordset(NULL::telemetry_stats_pending, ${parameters.bind(JSON.stringify(counts))}::text::json)`;
}
