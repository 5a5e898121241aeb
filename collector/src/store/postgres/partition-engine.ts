import { DAY, floorTo, type Micros, toIso } from "../../time/micros.js";
import type { Stretch } from "../../time/stretch.js";
import { keptSince, type Retention } from "../retention.js";
import { type Session, unlessLocked } from "./database.js";
import { deleteDays, dropPartitions } from "./drop-days.js";
import { type Engine, PREPARE_WAIT_MS, rollupPeriods, SIGNAL_TABLES } from "./engine.js";
import { KnownDays } from "./known-days.js";
import { readLayout, rowsTable } from "./layout.js";
import { bytesOf, createPartition, partitionsOf, stretchesOf } from "./partitions.js";
import { DIMENSIONS } from "./pending-counts.js";
import { vacuumQueue } from "./vacuum.js";

// One search can be in the way once or twice.
const BLOCKED_ROUNDS_TO_REPORT = 3;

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

/** Plain PostgreSQL: a partition for each recent day, and rollup tables that are fed by each commit. */
export class PartitionEngine implements Engine {
  readonly canPack = true;
  readonly #known = new KnownDays();
  #blockedRounds = 0;

  async prepareDays(session: Session, table: string, days: Iterable<Micros>): Promise<void> {
    for (const day of days) {
      if (!this.#known.has(table, day)) this.#known.add(table, await createPartition(session, table, day));
    }
  }

  async tryToPrepareDays(session: Session, table: string, days: readonly Micros[]): Promise<boolean> {
    for (const day of days) {
      if (this.#known.has(table, day)) continue;
      let held: Micros[] = [];
      const create = async () => {
        held = await createPartition(session, table, day);
      };
      if (!(await unlessLocked(session, PREPARE_WAIT_MS, create))) return false;
      this.#known.add(table, held);
    }
    return true;
  }

  isPrepared(table: string, day: Micros): boolean {
    return this.#known.has(table, day);
  }

  async prepareAhead(session: Session, now: Micros): Promise<void> {
    const tomorrow = floorTo(DAY, now) + DAY;
    for (const table of ["telemetry_logs", ...SIGNAL_TABLES]) await this.tryToPrepareDays(session, table, [tomorrow]);
  }

  async rollUp(session: Session): Promise<void> {
    await session.script(ROLL_UP);
    await vacuumQueue(session, "telemetry_stats_pending");
  }

  async changeRetention(): Promise<void> {}

  async stretchesOfRows(session: Session): Promise<Stretch[]> {
    return stretchesOf(session, await this.#rowsTable(session));
  }

  async bytesOfRows(session: Session): Promise<number> {
    return bytesOf(session, await this.#rowsTable(session));
  }

  async expire(session: Session, retention: Retention, now: Micros): Promise<void> {
    const since = keptSince(retention.rowsDays, now);
    const ofBlocks = await partitionsOf(session, ["telemetry_blocks"]);
    const ofRows = await partitionsOf(session, [await this.#rowsTable(session), ...SIGNAL_TABLES]);
    const all = [...ofBlocks, ...ofRows].sort((a, b) => a.to - b.to);
    const expiredParts = all
      .filter(({ from, to }) => from < since && to > since)
      .map(
        (partition) =>
          ({ ...partition, to: since, column: ofBlocks.includes(partition) ? "day" : "timestamp" }) as const,
      );
    await deleteDays(session, expiredParts);
    const expired = all.filter(({ to }) => to <= since);
    this.#blockedRounds = (await dropPartitions(session, expired)) ? 0 : this.#blockedRounds + 1;
    for (const [rollup, days] of Object.entries(rollupPeriods(retention))) {
      await session.query(`DELETE FROM ${rollup} WHERE period_start < $1`, [toIso(keptSince(days, now))]);
    }
  }

  async findTrouble(): Promise<string | undefined> {
    if (this.#blockedRounds < BLOCKED_ROUNDS_TO_REPORT) return undefined;
    return "Expired days cannot be dropped, because another session keeps their tables locked. Look for a long transaction in pg_stat_activity.";
  }

  forgetDays(): void {
    this.#known.clear();
  }

  async #rowsTable(session: Session): Promise<string> {
    return rowsTable(await readLayout(session));
  }
}
