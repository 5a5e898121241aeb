import { controlOf } from "../../../database/control.js";
import type { Database, Session } from "../../../database/database.js";
import { unavailable } from "../../../database/errors.js";
import { explaining } from "../../../database/explain.js";
import { withLock } from "../../../database/locks.js";
import { ConcurrencyLimiter } from "../../../load/concurrency-limiter.js";
import { DAY, floorTo, type Micros, toIso } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Selection } from "../../reader.js";
import type { Removal, TenantChoice, Workspace } from "../../removal.js";
import type { Engine, ThinnedDay } from "../engine.js";
import { uncount } from "../pending-counts.js";
import type { RetentionState } from "../retention-state.js";
import { followDays } from "../sealing/follow-days.js";
import { EVERY_TENANT } from "../stored-retention.js";
import { compactBlocks } from "./compact-blocks.js";
import { OldSnapshots } from "./old-snapshots.js";
import { removeLogs } from "./remove-logs.js";
import { removeSignals } from "./remove-signals.js";
import { forgetThinned, thinnedDays } from "./thinned-days.js";
import { Worker } from "./worker.js";

/** Removal on PostgreSQL, with or without TimescaleDB. */
export class PostgresRemoval implements Removal {
  readonly #database: Database;
  readonly #engine: Engine;
  readonly #retention: RetentionState;
  readonly #snapshots: OldSnapshots;
  readonly #compactions = new ConcurrencyLimiter(1, Infinity, "compactions");

  constructor(database: Database, engine: Engine, retention: RetentionState) {
    this.#database = database;
    this.#engine = engine;
    this.#retention = retention;
    this.#snapshots = new OldSnapshots(controlOf(database));
  }

  deleteLogs(selection: Selection, workspace: Workspace): Promise<number> {
    return removeLogs(new Worker(this.#database, workspace), selection, { settle: uncount });
  }

  expireLogs(selection: Selection, workspace: Workspace): Promise<number> {
    return removeLogs(new Worker(this.#database, workspace), selection, {
      announce: (before) => this.expectExpiry(selection.tenant, before),
      settle: (session, counts) => this.#engine.keepCounts(session, counts),
    });
  }

  expireSignals(stretch: TimeRange, tenants: TenantChoice, workspace: Workspace): Promise<void> {
    return removeSignals(new Worker(this.#database, workspace), stretch, tenants);
  }

  async dropDaysBefore(time: Micros): Promise<void> {
    await this.expectExpiry(EVERY_TENANT, time);
    const drop = async (session: Session) => {
      const dropped = await this.#engine.dropDaysBefore(session, floorTo(DAY, time));
      await followDays(session, this.#engine);
      await session.query("DELETE FROM telemetry_receipts WHERE received_at < $1", [toIso(time)]);
      await session.script("VACUUM (SKIP_LOCKED) telemetry_receipts");
      return dropped;
    };
    if (await this.#use((session) => withLock(session, "maintenance", () => drop(session)))) return;
    throw unavailable("old days cannot be dropped while another session, such as a backup, is reading them");
  }

  compact(workspace: Workspace): Promise<boolean> {
    const worker = new Worker(this.#database, workspace);
    return this.#compactions.run(async () => {
      const days = await worker.use(thinnedDays);
      if (days.length > 0 && !(await this.#snapshots.outlast())) return false;
      for (const thinned of days) {
        if (!(await this.#compactDay(worker, thinned))) return false;
        await worker.use((session) => forgetThinned(session, thinned));
      }
      return true;
    });
  }

  /** As `RetentionState.expectExpiry`. */
  expectExpiry(tenant: string, before: Micros): Promise<void> {
    return this.#use((session) => this.#retention.expectExpiry(session, tenant, before));
  }

  async #compactDay(worker: Worker, thinned: ThinnedDay): Promise<boolean> {
    await worker.workspace.beforeStep();
    if (thinned.relation === "telemetry_blocks") return compactBlocks(worker, this.#snapshots, thinned.day);
    const shrink = (session: Session) => this.#engine.shrinkDay(session, thinned, worker.workspace.spareBytes());
    // Without the lock, sealing would be in the way again and again.
    return worker.use((session) => withLock(session, "sealing", () => shrink(session)));
  }

  #use<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return explaining(this.#database, "maintenance", work);
  }
}
