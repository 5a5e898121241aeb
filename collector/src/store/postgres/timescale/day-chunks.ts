import { type Session, unlessLocked } from "../../../database/database.js";
import type { Micros } from "../../../time/micros.js";
import { type Partitions, PREPARE_WAIT_MS } from "../engine.js";
import { KnownDays } from "../writing/known-days.js";
import { chunkDays } from "./chunks.js";

/** Tracks which days have a chunk, or can get one without waiting. */
export class DayChunks implements Partitions {
  readonly #known = new KnownDays();

  /** A commit makes its own chunks. */
  async prepareDays(): Promise<void> {}

  async tryToPrepareDays(session: Session, table: string, days: readonly Micros[]): Promise<boolean> {
    // Creating a chunk takes this lock. If it is free now, it will almost certainly be free for the commit that
    // follows.
    const lock = () => session.script(`LOCK TABLE ONLY ${table} IN SHARE UPDATE EXCLUSIVE MODE`);
    const isFree = await unlessLocked(session, PREPARE_WAIT_MS, lock);
    this.#known.add(table, isFree ? days : await chunkDays(session, table));
    return days.every((day) => this.#known.has(table, day));
  }

  isPrepared(table: string, day: Micros): boolean {
    return this.#known.has(table, day);
  }

  /** Only a row makes a chunk. */
  async prepareAhead(): Promise<void> {}

  clearCache(): void {
    this.#known.clear();
  }
}
