import { type Micros, toIso } from "../../time/micros.js";
import { keptSince, type Retention } from "../retention.js";
import type { Session } from "./database.js";
import { dropDays } from "./drop-days.js";
import { type Engine, rollupPeriods, SIGNAL_TABLES } from "./engine.js";
import { readLayout, rowsTable } from "./layout.js";
import { bytesOf, createPartition, partitionsOf } from "./partitions.js";
import { DIMENSIONS, vacuumPendingCounts } from "./pending-counts.js";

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

/** Plain PostgreSQL: a partition for each day, and rollup tables that are fed by each commit. */
export class PartitionEngine implements Engine {
  readonly canPack = true;
  readonly #knownDays = new Set<string>();

  async prepareDays(session: Session, table: string, days: ReadonlySet<Micros>): Promise<void> {
    for (const day of days) {
      if (this.#knownDays.has(table + day)) continue;
      await createPartition(session, table, day);
      this.#knownDays.add(table + day);
    }
  }

  async rollUp(session: Session): Promise<void> {
    await session.script(ROLL_UP);
    await vacuumPendingCounts(session);
  }

  async changeRetention(): Promise<void> {}

  async daysOfRows(session: Session): Promise<Micros[]> {
    return (await partitionsOf(session, [await this.#rowsTable(session)])).map(({ day }) => day);
  }

  async bytesOfRows(session: Session): Promise<number> {
    return bytesOf(session, await this.#rowsTable(session));
  }

  async expire(session: Session, retention: Retention, now: Micros): Promise<void> {
    const tables = [await this.#rowsTable(session), "telemetry_blocks", ...SIGNAL_TABLES];
    const partitions = await partitionsOf(session, tables);
    await dropDays(
      session,
      partitions.filter(({ day }) => day < keptSince(retention.rowsDays, now)),
    );
    for (const [rollup, days] of Object.entries(rollupPeriods(retention))) {
      await session.query(`DELETE FROM ${rollup} WHERE period_start < $1`, [toIso(keptSince(days, now))]);
    }
  }

  forgetDays(): void {
    this.#knownDays.clear();
  }

  async #rowsTable(session: Session): Promise<string> {
    return rowsTable(await readLayout(session));
  }
}
