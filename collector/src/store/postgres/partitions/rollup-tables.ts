import type { Session } from "../../../database/database.js";
import { DIMENSIONS } from "../../tables.js";
import type { Rollups } from "../engine.js";
import { vacuumQueue } from "../maintenance/vacuum.js";

const addTo = (table: string, unit: string, dimensions = DIMENSIONS) => `
  INSERT INTO ${table} AS rollup
  SELECT date_trunc('${unit}', period_start, 'UTC'), ${dimensions}, sum(log_count) FROM moved GROUP BY 1, ${dimensions}
  ON CONFLICT (period_start, ${dimensions}) DO UPDATE SET log_count = rollup.log_count + excluded.log_count`;

/** Members of a WITH that add the counts in `moved` to the rollups. */
const ADD_TO = {
  hour: `hourly AS (${addTo("telemetry_stats_hourly", "hour")}),
    totals AS (${addTo("telemetry_stats_totals", "hour", DIMENSIONS.replace(" component,", ""))})`,
  day: `daily AS (${addTo("telemetry_stats_daily", "day")})`,
};

// One statement, so that a reader sees each count in exactly one table. It returns the days whose counts a deletion has
// reduced.
const ROLL_UP = `
  WITH moved AS (DELETE FROM telemetry_stats_pending RETURNING *), ${ADD_TO.hour}, ${ADD_TO.day}
  SELECT DISTINCT date_trunc('day', period_start, 'UTC')::text AS day FROM moved WHERE log_count < 0`;

const ROLLUPS = ["telemetry_stats_hourly", "telemetry_stats_totals", "telemetry_stats_daily"];

/** Rollups as ordinary tables, into which maintenance moves each commit's pending counts. */
export class RollupTables implements Rollups {
  async rollUp(session: Session): Promise<void> {
    for (const { day } of await session.query<{ day: string }>(ROLL_UP)) await removeEmptyGroups(session, day);
    await vacuumQueue(session, "telemetry_stats_pending");
  }

  /** The rollups do not depend on the rows. */
  async keepCounts(): Promise<void> {}

  carryCounts(session: Session, granularity: "hour" | "day", counts: string): Promise<void> {
    return session.script(`WITH moved AS (${counts}), ${ADD_TO[granularity]} SELECT`);
  }
}

/** A group that counts nothing would still show the names of what was deleted. */
async function removeEmptyGroups(session: Session, day: string): Promise<void> {
  for (const rollup of ROLLUPS) {
    await session.query(
      `DELETE FROM ${rollup}
       WHERE period_start >= $1::text::timestamptz AND period_start < $1::text::timestamptz + INTERVAL '24 hours' AND log_count <= 0`,
      [day],
    );
  }
}
