import type { Session } from "../../../database/database.js";
import { type Micros, toIso } from "../../../time/micros.js";
import { keptSince, type Lifetimes } from "../../retention.js";
import { SIGNAL_TABLES } from "../../tables.js";
import { type Expiry, rollupPeriods } from "../engine.js";
import { partitionedTable } from "../packing/read-layout.js";
import { deleteDays, dropPartitions, type TablePartition } from "./drop-days.js";
import { partitionsOf } from "./partitions.js";

// A single search can block a round or two, which is not worth reporting.
const BLOCKED_ROUNDS_TO_REPORT = 3;

/** Expires days by dropping their partitions. */
export class PartitionExpiry implements Expiry {
  #blockedRounds = 0;

  /** The database holds no policy to update. */
  async changeRetention(): Promise<void> {}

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

  async findProblem(): Promise<string | undefined> {
    if (this.#blockedRounds < BLOCKED_ROUNDS_TO_REPORT) return undefined;
    return "Expired days cannot be dropped, because another session keeps their tables locked. Look for a long transaction in pg_stat_activity.";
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
