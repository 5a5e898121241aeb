import { type Session, unlessLocked } from "../../../database/database.js";
import { DAY, floorTo, type Micros } from "../../../time/micros.js";
import { SIGNAL_TABLES } from "../../tables.js";
import { type Partitions, PREPARE_WAIT_MS } from "../engine.js";
import { KnownDays } from "../writing/known-days.js";
import { createPartition } from "./partitions.js";

/** Creates a partition for each day that is written. */
export class DayPartitions implements Partitions {
  readonly #known = new KnownDays();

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

  clearCache(): void {
    this.#known.clear();
  }
}
