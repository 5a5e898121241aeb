import { setTimeout as sleep } from "node:timers/promises";
import type { Control } from "../../../database/control.js";

const MAX_POLL_MS = 500;
const MAX_WAIT_MS = 10_000;

// A replica's feedback comes through a session that has no database. Autovacuum has no user.
const OLDER_SESSIONS = `
  SELECT FROM pg_stat_activity
  WHERE pid <> pg_backend_pid() AND usesysid IS NOT NULL AND coalesce(datname, current_database()) = current_database()
    AND greatest(age(backend_xmin), age(backend_xid)) >= age($1::text::xid)
  UNION ALL SELECT FROM pg_replication_slots WHERE age(xmin) >= age($1::text::xid)
  UNION ALL SELECT FROM pg_prepared_xacts WHERE database = current_database() AND age(transaction) >= age($1::text::xid)`;

/** The snapshots that can still see what has been deleted, and so keep a vacuum from freeing it. */
export class OldSnapshots {
  readonly #control: Control;
  /**
   * The transaction id at which the last wait timed out. The next wait reuses it, so that a series of overlapping long
   * transactions cannot block compaction for ever.
   */
  #awaited: string | undefined;

  constructor(control: Control) {
    this.#control = control;
  }

  /** Waits until they have ended. Resolves to false if that takes long. */
  async waitForEnd(): Promise<boolean> {
    this.#awaited ??= await this.#newTransactionId();
    const deadline = performance.now() + MAX_WAIT_MS;
    for (let pollMs = 10; (await this.#control.query(OLDER_SESSIONS, [this.#awaited])).length > 0; pollMs *= 2) {
      if (performance.now() > deadline) return false;
      await sleep(Math.min(pollMs, MAX_POLL_MS));
    }
    this.#awaited = undefined;
    return true;
  }

  async #newTransactionId(): Promise<string | undefined> {
    const [found] = await this.#control.query<{ id: string }>("SELECT pg_current_xact_id()::xid::text AS id");
    return found?.id;
  }
}
