import type { Database } from "../../database/database.js";
import { unavailable } from "../../database/errors.js";
import { withLock, withLockIfFree } from "../../database/locks.js";
import { withSession } from "../../database/with-session.js";
import { DAY, floorTo, type Micros, now } from "../../time/micros.js";
import { keptSince, type Retention } from "../retention.js";
import { deleteReceipts, firstReceived } from "./receipts.js";
import { RetentionState } from "./retention-state.js";
import { EVERY_TENANT } from "./stored-retention.js";
import type { TelemetryTables } from "./telemetry-tables.js";

/**
 * What every engine keeps in PostgreSQL, because it needs a lock or a unique key: the retention, the receipts, and
 * the lock that lets one collector at a time do maintenance.
 */
export class Bookkeeping {
  readonly retention: RetentionState;
  readonly #database: Database;
  readonly #tables: TelemetryTables;

  private constructor(database: Database, tables: TelemetryTables) {
    this.retention = new RetentionState(database, tables);
    this.#database = database;
    this.#tables = tables;
  }

  /** Reads a migrated database's retention, and applies some changes to it. */
  static async open(database: Database, tables: TelemetryTables, changes: Partial<Retention>): Promise<Bookkeeping> {
    const bookkeeping = new Bookkeeping(database, tables);
    await database.use("maintenance", (session) => bookkeeping.retention.update(session, changes));
    return bookkeeping;
  }

  /** As `LogWriter.firstReceived`. */
  firstReceived(ids: readonly string[], time: Micros): Promise<Map<string, Micros>> {
    return withSession(this.#database, "write", (session) => firstReceived(session, ids, time));
  }

  /**
   * Maintains PostgreSQL's tables, and runs an engine's own work under the same lock, unless another collector has it.
   */
  async maintain(engineWork?: () => Promise<void>): Promise<void> {
    const problem = await withSession(this.#database, "maintenance", async (session) => {
      await this.retention.update(session);
      return withLockIfFree(session, "maintenance", async () => {
        await this.#tables.maintain(session, this.retention.lifetimes);
        await deleteReceipts(session, keptSince(this.retention.current.rowsDays, now()));
        await engineWork?.();
        return this.#tables.findProblem(session);
      });
    });
    if (problem) throw new Error(problem);
  }

  /** PostgreSQL's part of `Removal.dropDaysBefore`. */
  async dropDaysBefore(time: Micros): Promise<void> {
    await this.retention.expectExpiry(EVERY_TENANT, time);
    const dropped = await withSession(this.#database, "maintenance", (session) =>
      withLock(session, "maintenance", async () => {
        const droppedAll = await this.#tables.dropDaysBefore(session, floorTo(DAY, time));
        await deleteReceipts(session, time);
        await session.script("VACUUM (SKIP_LOCKED) telemetry_receipts");
        return droppedAll;
      }),
    );
    if (!dropped)
      throw unavailable("old days cannot be dropped while another session, such as a backup, is reading them");
  }
}
