import { isDeepStrictEqual } from "node:util";
import { type Database, inTransaction, type Session } from "../../database/database.js";
import { withLock } from "../../database/locks.js";
import { withSession } from "../../database/with-session.js";
import { type Micros, now } from "../../time/micros.js";
import {
  DEFAULT_RETENTION,
  type Horizons,
  horizonsOf,
  type Lifetimes,
  lifetimesOf,
  type Retention,
  type RuledDays,
  resolveRetention,
  type StoreRetention,
} from "../retention.js";
import {
  EVERY_TENANT,
  readEarlyExpiry,
  readRetention,
  readRuledDays,
  recordExpiry,
  type StoredRetention,
  writeEarlyExpiry,
  writeRetention,
} from "./stored-retention.js";
import type { TelemetryTables } from "./telemetry-tables.js";

const NEW_DATABASE: StoredRetention = {
  retention: DEFAULT_RETENTION,
  ruled: { rows: 0, signals: 0 },
  expiredBefore: { rows: 0, hourly: 0 },
};

/** What one collector knows of the retention, which the database holds for all of them. */
export class RetentionState implements StoreRetention {
  readonly #database: Database;
  readonly #tables: TelemetryTables;
  readonly #listeners: (() => void)[] = [];
  /** Undefined while the database has none. */
  #stored: StoredRetention | undefined;
  #ruledByTenant = new Map<string, RuledDays>();
  #earlyExpiry = new Map<string, Micros>();

  constructor(database: Database, tables: TelemetryTables) {
    this.#database = database;
    this.#tables = tables;
  }

  get current(): Retention {
    return (this.#stored ?? NEW_DATABASE).retention;
  }

  get lifetimes(): Lifetimes {
    return lifetimesOf(this.current, (this.#stored ?? NEW_DATABASE).ruled);
  }

  daysKept(tenant: string): number {
    return Math.max(this.current.rowsDays, this.#ruledByTenant.get(tenant)?.rows ?? 0);
  }

  /** From when a tenant's rows and hourly rollups are complete. `expiredBefore` is for a store that keeps its own. */
  horizons(tenant: string, expiredBefore = (this.#stored ?? NEW_DATABASE).expiredBefore): Horizons {
    const { rows, hourly } = horizonsOf(this.lifetimes, expiredBefore, now());
    const early = [tenant, EVERY_TENANT].map((key) => this.#earlyExpiry.get(key) ?? 0);
    return { rows: Math.max(rows, ...early), hourly };
  }

  /**
   * Records that some entries before a time are about to expire, so that counts of rows there are not reported as
   * exact.
   */
  expectExpiry(tenant: string, before: Micros): Promise<void> {
    return withSession(this.#database, "maintenance", async (session) => {
      await writeEarlyExpiry(session, tenant, before);
      this.#earlyExpiry = await readEarlyExpiry(session);
    });
  }

  /** Calls `listener` when the stored retention changes, since days and resources may then have been dropped. */
  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  change(changes: Partial<Retention>): Promise<void> {
    return withSession(this.#database, "maintenance", (session) => this.update(session, changes));
  }

  /** Reads what other collectors have stored, and then applies some changes and any change of the rules. */
  async update(session: Session, changes: Partial<Retention> = {}): Promise<void> {
    await this.#reload(session);
    const wanted = () => ({ retention: resolveRetention(this.current, changes), ruled: this.#longestRules() });
    if (isDeepStrictEqual(wanted(), { retention: this.#stored?.retention, ruled: this.#stored?.ruled })) return;
    await withLock(session, "maintenance", async () => {
      await this.#reload(session);
      const { retention, ruled } = wanted();
      // Rows must be counted before a shorter retention drops them.
      await this.#tables.rollUp(session);
      await inTransaction(session, async () => {
        const previous = this.#stored && this.lifetimes;
        await this.#tables.changeRetention(session, previous, lifetimesOf(retention, ruled));
        await writeRetention(session, retention, ruled);
        if (previous) await recordExpiry(session, previous, now());
      });
      await this.#reload(session);
    });
  }

  async #reload(session: Session): Promise<void> {
    const stored = await readRetention(session);
    if (!isDeepStrictEqual(stored, this.#stored)) {
      this.#tables.clearCache();
      for (const listener of this.#listeners) listener();
    }
    this.#stored = stored;
    this.#ruledByTenant = await readRuledDays(session);
    this.#earlyExpiry = await readEarlyExpiry(session);
  }

  #longestRules(): RuledDays {
    const longest = { rows: 0, signals: 0 };
    for (const { rows, signals } of this.#ruledByTenant.values()) {
      longest.rows = Math.max(longest.rows, rows);
      longest.signals = Math.max(longest.signals, signals);
    }
    return longest;
  }
}
