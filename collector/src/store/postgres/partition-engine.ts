import { type Micros, toIso } from "../../time/micros.js";
import { keptSince, type Retention } from "../retention.js";

import { inTransaction, type Session, sqlState } from "./database.js";
import { DAILY_TABLES, type Engine, rollupPeriods } from "./engine.js";
import { DIMENSIONS, vacuumPendingCounts } from "./pending-counts.js";

const LOCK_NOT_AVAILABLE = "55P03";

const addTo = (table: string, unit: string, dimensions = DIMENSIONS) => `
  INSERT INTO ${table} AS rollup
  SELECT date_trunc('${unit}', period_start, 'UTC'), ${dimensions}, sum(log_count) FROM moved GROUP BY 1, ${dimensions}
  ON CONFLICT (period_start, ${dimensions}) DO UPDATE SET log_count = rollup.log_count + excluded.log_count`;

// One statement, so that a reader sees each count in exactly one table.
const ROLL_UP = `
  WITH moved AS (DELETE FROM telemetry_stats_pending RETURNING *),
  hourly AS (${addTo("telemetry_stats_hourly", "hour")}),
    totals AS (${addTo("telemetry_stats_totals", "hour", DIMENSIONS.replace(" component,", ""))})
  ${addTo("telemetry_stats_daily", "day")}`;

const EXPIRED_PARTITIONS = `
  SELECT inhrelid::regclass::text AS name FROM pg_inherits
  WHERE inhparent = ANY ($2::text[]::regclass[]) AND right(inhrelid::regclass::text, 8) < $1`;

/** Plain PostgreSQL: a partition for each day, and rollup tables that are fed by each commit. */
export class PartitionEngine implements Engine {
  readonly #knownDays = new Set<string>();

  async prepareDays(session: Session, table: string, days: ReadonlySet<Micros>): Promise<void> {
    for (const day of days) {
      if (this.#knownDays.has(table + day)) continue;
      await session.query("SELECT telemetry_create_partition($1, $2::text::date)", [table, toIso(day).slice(0, 10)]);
      this.#knownDays.add(table + day);
    }
  }

  async rollUp(session: Session): Promise<void> {
    await session.script(ROLL_UP);
    await vacuumPendingCounts(session);
  }

  async changeRetention(): Promise<void> {}

  async locateTraces(): Promise<undefined> {}

  async expire(session: Session, retention: Retention, now: Micros): Promise<void> {
    const since = (days: number) => toIso(keptSince(days, now));
    const firstKept = since(retention.rowsDays).slice(0, 10).replaceAll("-", "");
    for (const { name } of await session.query<{ name: string }>(EXPIRED_PARTITIONS, [firstKept, DAILY_TABLES])) {
      try {
        // While a drop waits behind a long read, all writes wait behind the drop. So it gives up, until next time.
        await inTransaction(session, () => session.script(`SET LOCAL lock_timeout = '500ms'; DROP TABLE ${name}`));
      } catch (error) {
        if (sqlState(error) !== LOCK_NOT_AVAILABLE) throw error;
        break;
      }
    }
    for (const [rollup, days] of Object.entries(rollupPeriods(retention))) {
      await session.query(`DELETE FROM ${rollup} WHERE period_start < $1`, [since(days)]);
    }
  }

  forgetDays(): void {
    this.#knownDays.clear();
  }
}
