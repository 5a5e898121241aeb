import { setTimeout as sleep } from "node:timers/promises";
import type { Micros } from "../../../time/micros.js";
import type { Workspace } from "../../removal.js";
import { type Database, inTransaction, type Session } from "../database.js";
import { explaining } from "../explain.js";
import { OWN_JOURNAL, partitionedTable } from "../layout.js";
import { withLock } from "../locks.js";
import { partitionOfDay } from "../partitions.js";

const POLL_MS = 50;
// As long as a query may run by default.
const MAX_SNAPSHOT_WAIT_MS = 30_000;

// TimescaleDB refuses by default to decompress many rows for one deletion. A step is bounded in its own way.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; ${OWN_JOURNAL};
  SET LOCAL timescaledb.max_tuples_decompressed_per_dml_transaction = 0`;

// A replica's feedback comes through a session that has no database. Autovacuum has no user.
const OLDER_SESSIONS = `
  SELECT FROM pg_stat_activity
  WHERE pid <> pg_backend_pid() AND usesysid IS NOT NULL AND coalesce(datname, current_database()) = current_database()
    AND greatest(age(backend_xmin), age(backend_xid)) >= age($1::text::xid)`;

/** Runs the steps of a removal. Each borrows its own session, so that sealing and maintenance go on between them. */
export class Worker {
  readonly #database: Database;
  readonly workspace: Workspace;
  #unvacuumedBytes = 0;

  constructor(database: Database, workspace: Workspace) {
    this.#database = database;
    this.workspace = workspace;
  }

  /** Runs some work that has no time limit. */
  use<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return explaining(this.#database, "upkeep", work);
  }

  /** Commits a step, during which nothing is sealed. The step keeps the journal itself. */
  async commit<Result>(step: (session: Session) => Promise<Result>): Promise<Result> {
    await this.workspace.beforeStep();
    return this.use((session) =>
      withLock(session, "sealing", () => inTransaction(session, () => step(session), BEGIN)),
    );
  }

  /** Notes that a step has deleted from a day of a table, and vacuums that day once enough has gone. */
  async noteDeleted(relation: string, day: Micros, bytes: number): Promise<void> {
    this.#unvacuumedBytes += bytes;
    if (this.#unvacuumedBytes < this.workspace.batchBytes()) return;
    this.#unvacuumedBytes = 0;
    await this.workspace.beforeStep();
    await this.use(async (session) => {
      // TimescaleDB's chunks are no such partitions, and are left to autovacuum.
      const partition = await partitionOfDay(session, await partitionedTable(session, relation), day);
      if (partition) await session.script(`VACUUM (TRUNCATE false, SKIP_LOCKED) ${partition.name}`);
    });
  }

  /** Waits until no snapshot can see what has been deleted so far, which only then can be vacuumed. False if that takes long. */
  async outlastSnapshots(): Promise<boolean> {
    const ask = <Found>(sql: string, parameters?: unknown[]) =>
      explaining(this.#database, "control", (session) => session.query<Found>(sql, parameters));
    const [present] = await ask<{ id: string }>("SELECT pg_current_xact_id()::xid::text AS id");
    const deadline = performance.now() + MAX_SNAPSHOT_WAIT_MS;
    while ((await ask(OLDER_SESSIONS, [present?.id])).length > 0) {
      if (performance.now() > deadline) return false;
      await sleep(POLL_MS);
    }
    return true;
  }
}
