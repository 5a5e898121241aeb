import { type Database, inTransaction, type Session } from "../../../database/database.js";
import { withLock } from "../../../database/locks.js";
import { withSession } from "../../../database/with-session.js";
import type { Micros } from "../../../time/micros.js";
import type { Workspace } from "../../removal.js";
import { partitionedTable } from "../packing/read-layout.js";
import { partitionOfDay } from "../partitions/partitions.js";
import { SKIP_UNSEALED_TRIGGER } from "../sealing/unsealed-ranges.js";

// TimescaleDB refuses by default to decompress many rows for one deletion. A step is bounded in its own way.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; ${SKIP_UNSEALED_TRIGGER};
  SET LOCAL timescaledb.max_tuples_decompressed_per_dml_transaction = 0`;

/** Runs the steps of a removal. Each borrows its own session, so that sealing and maintenance go on between them. */
export class StepRunner {
  readonly #database: Database;
  readonly workspace: Workspace;
  #unvacuumedBytes = 0;

  constructor(database: Database, workspace: Workspace) {
    this.#database = database;
    this.workspace = workspace;
  }

  /** Runs some work that has no time limit. */
  use<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return withSession(this.#database, "maintenance", work);
  }

  /** Commits a step, during which nothing is sealed. The step must update the unsealed ranges itself. */
  async commit<Result>(step: (session: Session) => Promise<Result>): Promise<Result> {
    await this.workspace.beforeStep();
    return this.use((session) =>
      withLock(session, "sealing", () => inTransaction(session, () => step(session), BEGIN)),
    );
  }

  /** Counts the bytes that a step has deleted from a day of a table, and vacuums that day once there are enough. */
  async vacuumIfDue(relation: string, day: Micros, bytes: number): Promise<void> {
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
}
