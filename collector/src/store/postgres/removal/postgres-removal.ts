import { controlOf } from "../../../database/control.js";
import type { Database, Session } from "../../../database/database.js";
import { withLock } from "../../../database/locks.js";
import { ConcurrencyLimiter } from "../../../load/concurrency-limiter.js";
import type { Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Bookkeeping } from "../../bookkeeping/bookkeeping.js";
import type { Selection } from "../../reader.js";
import type { Removal, TenantChoice, Workspace } from "../../removal.js";
import { subtractCounts } from "../counts/pending-counts.js";
import type { Compaction, Engine, Rollups, UncompactedDay } from "../engine.js";
import { compactBlocks } from "./compact-blocks.js";
import { OldSnapshots } from "./old-snapshots.js";
import { removeLogs } from "./remove-logs.js";
import { removeSignals } from "./remove-signals.js";
import { StepRunner } from "./step-runner.js";
import { markCompacted, uncompactedDays } from "./uncompacted-days.js";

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
    return removeLogs(new StepRunner(this.#database, workspace), selection, { updateStats: subtractCounts });
  }

  expireLogs(selection: Selection, workspace: Workspace): Promise<number> {
    return removeLogs(new StepRunner(this.#database, workspace), selection, {
      beforeRemoval: (before) => this.#bookkeeping.retention.expectExpiry(selection.tenant, before),
      updateStats: (session, counts) => this.#rollups.keepCounts(session, counts),
    });
  }

  expireSignals(range: TimeRange, tenants: TenantChoice, workspace: Workspace): Promise<void> {
    return removeSignals(new StepRunner(this.#database, workspace), range, tenants);
  }

  dropDaysBefore(time: Micros): Promise<void> {
    return this.#bookkeeping.dropDaysBefore(time);
  }

  compact(workspace: Workspace): Promise<boolean> {
    const runner = new StepRunner(this.#database, workspace);
    return this.#compactions.run(async () => {
      const days = await runner.use(uncompactedDays);
      if (days.length > 0 && !(await this.#snapshots.waitForEnd())) return false;
      for (const uncompacted of days) {
        if (!(await this.#compactDay(runner, uncompacted))) return false;
        await runner.use((session) => markCompacted(session, uncompacted));
      }
      return true;
    });
  }

  async #compactDay(runner: StepRunner, uncompacted: UncompactedDay): Promise<boolean> {
    await runner.workspace.beforeStep();
    if (uncompacted.relation === "telemetry_blocks") return compactBlocks(runner, this.#snapshots, uncompacted.day);
    const shrink = (session: Session) =>
      this.#compaction.shrinkDay(session, uncompacted, runner.workspace.spareBytes());
    // Without the sealing lock, one step of sealing after another would block the rewrite.
    return runner.use((session) => withLock(session, "sealing", () => shrink(session)));
  }
}
