// Restoring an entry counts it, as storing it did. But a backup's stats also count entries that had expired. So the
// backup's counts are staged, and at the end their excess over the store's own counts is added to the stats.
import { inTransaction, type Session } from "../../../database/database.js";
import { COUNT_COLUMNS, COUNTS_VIEWS, DIMENSIONS } from "../../tables.js";
import { countsIn } from "../counts/pending-counts.js";
import type { Rollups } from "../engine.js";

const STAGED = "logferry_restored_counts";

/** Makes an empty table for a backup's counts. */
export function prepareCounts(session: Session): Promise<void> {
  return session.script(`
    DROP TABLE IF EXISTS ${STAGED};
    CREATE TABLE ${STAGED} AS SELECT ''::text AS view, ${COUNT_COLUMNS} FROM telemetry_stats_pending WITH NO DATA;
    SELECT logferry_revoke('${STAGED}', NULL)`);
}

/** Stages some of a backup's counts. */
export async function stageCounts(session: Session, view: string, lines: readonly string[]): Promise<void> {
  await session.query(`INSERT INTO ${STAGED} SELECT $1, * FROM (${countsIn("$2")}) counts`, [
    view,
    `[${lines.join()}]`,
  ]);
}

/** Makes the store's stats those of the backup. */
export function mergeCounts(session: Session, rollups: Rollups): Promise<void> {
  return inTransaction(session, async () => {
    for (const [view, granularity] of Object.entries(COUNTS_VIEWS)) {
      const missing = `
        SELECT period_start, ${DIMENSIONS}, sum(log_count)::bigint AS log_count FROM (
          SELECT ${COUNT_COLUMNS} FROM ${STAGED} WHERE view = '${view}'
          UNION ALL SELECT period_start, ${DIMENSIONS}, -log_count FROM ${view}
        ) both_sides GROUP BY period_start, ${DIMENSIONS} HAVING sum(log_count) > 0`;
      await rollups.carryCounts(session, granularity, missing);
    }
    await session.script(`DROP TABLE ${STAGED}`);
  });
}
