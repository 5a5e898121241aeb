import { type Session, unlessLocked } from "../../../database/database.js";
import { DAY, floorTo, type Micros, toIso } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import { keptSince, type Lifetimes } from "../../retention.js";
import { deleteDays, dropPartitions, type TablePartition } from "../drop-days.js";
import {
  type Engine,
  PREPARE_WAIT_MS,
  rollupPeriods,
  SIGNAL_TABLES,
  type SizedRange,
  type ThinnedDay,
} from "../engine.js";
import { KnownDays } from "../known-days.js";
import { partitionedTable } from "../layout.js";
import { DIMENSIONS } from "../pending-counts.js";
import { shrinkTable } from "../removal/shrink-table.js";
import { vacuumQueue } from "../vacuum.js";
import { createPartition, partitionOfDay, partitionsOf, rangesOf, sizesOfPartitions } from "./partitions.js";

// One search can be in the way once or twice.
const BLOCKED_ROUNDS_TO_REPORT = 3;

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

// One statement, so that a reader sees each count in exactly one table. It gives the days that a deletion has lessened.
const ROLL_UP = `
  WITH moved AS (DELETE FROM telemetry_stats_pending RETURNING *), ${ADD_TO.hour}, ${ADD_TO.day}
  SELECT DISTINCT date_trunc('day', period_start, 'UTC')::text AS day FROM moved WHERE log_count < 0`;

const ROLLUPS = ["telemetry_stats_hourly", "telemetry_stats_totals", "telemetry_stats_daily"];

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
    for (const { day } of await session.query<{ day: string }>(ROLL_UP)) await removeEmptyGroups(session, day);
    await vacuumQueue(session, "telemetry_stats_pending");
  }

  async changeRetention(): Promise<void> {}

  async rangesOfRows(session: Session): Promise<TimeRange[]> {
    return rangesOf(session, await partitionedTable(session, "telemetry_logs"));
  }

  async sizesOf(session: Session, table: string): Promise<SizedRange[]> {
    return sizesOfPartitions(session, await partitionedTable(session, table));
  }

  async bytesOfAggregates(): Promise<number> {
    return 0;
  }

  async expire(session: Session, lifetimes: Lifetimes, now: Micros): Promise<void> {
    const entriesSince = keptSince(lifetimes.rowsDays, now);
    const dropped = await this.#dropDays(session, entriesSince, keptSince(lifetimes.signalDays, now));
    this.#blockedRounds = dropped ? 0 : this.#blockedRounds + 1;
    for (const [rollup, days] of Object.entries(rollupPeriods(lifetimes))) {
      await session.query(`DELETE FROM ${rollup} WHERE period_start < $1`, [toIso(keptSince(days, now))]);
    }
  }

  dropDaysBefore(session: Session, day: Micros): Promise<boolean> {
    return this.#dropDays(session, day, day);
  }

  /** The rollups do not depend on the rows. */
  async keepCounts(): Promise<void> {}

  carryCounts(session: Session, granularity: "hour" | "day", counts: string): Promise<void> {
    return session.script(`WITH moved AS (${counts}), ${ADD_TO[granularity]} SELECT`);
  }

  async shrinkDay(session: Session, { relation, day }: ThinnedDay, spareBytes: number): Promise<boolean> {
    const partition = await partitionOfDay(session, await partitionedTable(session, relation), day);
    return partition ? shrinkTable(session, partition.name, spareBytes) : true;
  }

  async findTrouble(): Promise<string | undefined> {
    if (this.#blockedRounds < BLOCKED_ROUNDS_TO_REPORT) return undefined;
    return "Expired days cannot be dropped, because another session keeps their tables locked. Look for a long transaction in pg_stat_activity.";
  }

  forgetDays(): void {
    this.#known.clear();
  }

  async #dropDays(session: Session, entriesSince: Micros, signalsSince: Micros): Promise<boolean> {
    const whole: TablePartition[] = [];
    const parts: TablePartition[] = [];
    for (const relation of ["telemetry_blocks", "telemetry_logs", ...SIGNAL_TABLES]) {
      const since = SIGNAL_TABLES.includes(relation) ? signalsSince : entriesSince;
      for (const partition of await partitionsOf(session, [await partitionedTable(session, relation)])) {
        if (partition.to <= since) whole.push({ ...partition, relation });
        else if (partition.from < since) parts.push({ ...partition, relation, to: since });
      }
    }
    await deleteDays(session, parts);
    return dropPartitions(
      session,
      whole.sort((a, b) => a.to - b.to),
    );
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
