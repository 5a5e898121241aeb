// Creating a new day's partition needs a lock that ANALYZE, CREATE INDEX and the like can hold for minutes. A commit
// that waited for it would delay all the batches of its group, and those behind them. So a batch that needs a new day
// waits here, by itself, before it joins a group.
import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "../../../database/database.js";
import { unavailable } from "../../../database/errors.js";
import { DAY, type Micros } from "../../../time/micros.js";
import { periodsOf } from "../../row.js";
import type { Partitions } from "../engine.js";

const RETRY_MS = 100;
// As long as a commit may take.
const MAX_WAIT_MS = 30_000;

/** Prepares the days of a batch ahead of its commit. */
export class DayPreparer {
  readonly #database: Database;
  readonly #partitions: Partitions;
  /** Batches that need the same days share one attempt, and so keep their order. */
  readonly #underWay = new Map<string, Promise<void>>();

  constructor(database: Database, partitions: Partitions) {
    this.#database = database;
    this.#partitions = partitions;
  }

  /** Returns undefined if the days are prepared already, as they nearly always are. */
  prepare(table: string, rows: readonly { timestamp: Micros }[]): Promise<void> | undefined {
    const days = [...periodsOf(rows, DAY)].filter((day) => !this.#partitions.isPrepared(table, day));
    if (days.length === 0) return undefined;
    const key = [table, ...days].join();
    const preparing =
      this.#underWay.get(key) ?? this.#keepTrying(table, days).finally(() => this.#underWay.delete(key));
    this.#underWay.set(key, preparing);
    return preparing;
  }

  async #keepTrying(table: string, days: readonly Micros[]): Promise<void> {
    const deadline = performance.now() + MAX_WAIT_MS;
    // Any other failure than a lock timeout is ignored here. The commit will hit it too, and report it.
    const attempt = () =>
      this.#database
        .use("write", (session) => this.#partitions.tryToPrepareDays(session, table, days))
        .catch(() => true);
    while (!(await attempt())) {
      if (performance.now() > deadline) {
        throw unavailable(`a new day cannot be added to ${table} while another session, such as an ANALYZE, locks it`);
      }
      await sleep(RETRY_MS);
    }
  }
}
