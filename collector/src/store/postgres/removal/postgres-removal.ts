import { controlOf } from "../../../database/control.js";
import type { Database, Session } from "../../../database/database.js";
import { withLock } from "../../../database/locks.js";
import { ConcurrencyLimiter } from "../../../load/concurrency-limiter.js";
import type { Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Bookkeeping } from "../../bookkeeping/bookkeeping.js";
import type { Selection } from "../../reader.js";
import type { Removal, TenantChoice, Workspace } from "../../removal.js";
import { uncount } from "../counts/pending-counts.js";
import type { Compaction, Engine, Rollups, ThinnedDay } from "../engine.js";
import { compactBlocks } from "./compact-blocks.js";
import { OldSnapshots } from "./old-snapshots.js";
import { removeLogs } from "./remove-logs.js";
import { removeSignals } from "./remove-signals.js";
import { Worker } from "./step-runner.js";
import { forgetThinned, thinnedDays } from "./uncompacted-days.js";

/** Removal on PostgreSQL, with or without TimescaleDB. */
export class PostgresRemoval implements Removal {
  readonly #database: Database;
  readonly #rollups: Rollups;
  readonly #compaction: Compaction;
  readonly #bookkeeping: Bookkeeping;
  readonly #snapshots: OldSnapshots;
  readonly #compactions = new ConcurrencyLimiter(1, Infinity, "compactions");

  constructor(database: Database, engine: Pick<Engine, "rollups" | "compaction">, bookkeeping: Bookkeeping) {
    this.#database = database;
    this.#rollups = engine.rollups;
    this.#compaction = engine.compaction;
    this.#bookkeeping = bookkeeping;
    this.#snapshots = new OldSnapshots(controlOf(database));
  }

  deleteLogs(selection: Selection, workspace: Workspace): Promise<number> {
    return removeLogs(new Worker(this.#database, workspace), selection, { settle: uncount });
  }

  expireLogs(selection: Selection, workspace: Workspace): Promise<number> {
    return removeLogs(new Worker(this.#database, workspace), selection, {
      announce: (before) => this.#bookkeeping.retention.expectExpiry(selection.tenant, before),
      settle: (session, counts) => this.#rollups.keepCounts(session, counts),
    });
  }

  expireSignals(stretch: TimeRange, tenants: TenantChoice, workspace: Workspace): Promise<void> {
    return removeSignals(new Worker(this.#database, workspace), stretch, tenants);
  }

  dropDaysBefore(time: Micros): Promise<void> {
    return this.#bookkeeping.dropDaysBefore(time);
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

  async #compactDay(worker: Worker, thinned: ThinnedDay): Promise<boolean> {
    await worker.workspace.beforeStep();
    if (thinned.relation === "telemetry_blocks") return compactBlocks(worker, this.#snapshots, thinned.day);
    const shrink = (session: Session) => this.#compaction.shrinkDay(session, thinned, worker.workspace.spareBytes());
    // Without the lock, sealing would be in the way again and again.
    return worker.use((session) => withLock(session, "sealing", () => shrink(session)));
  }
}
