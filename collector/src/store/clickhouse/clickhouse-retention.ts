import type { Database } from "../../database/database.js";
import { withLock } from "../../database/locks.js";
import type { RetentionState } from "../bookkeeping/retention-state.js";
import type { ResourceWriter } from "../resources.js";
import type { Horizons, Lifetimes, Retention, StoreRetention } from "../retention.js";
import type { Arrivals } from "./arrivals.js";
import { hasTtlsOf, prepareSchema, readState, type State } from "./schema.js";
import type { Server } from "./server.js";

/** What {@link ClickHouseRetention} works with. */
export interface RetentionParts {
  readonly server: Server;
  readonly database: Database;
  /** The retention as PostgreSQL holds it. */
  readonly stored: RetentionState;
  readonly arrivals: Arrivals;
  readonly resources: ResourceWriter;
}

/** The retention on ClickHouse. PostgreSQL stores it, and this keeps the tables' TTLs in line with it. */
export class ClickHouseRetention implements StoreRetention {
  readonly #parts: RetentionParts;
  #state: State;

  private constructor(parts: RetentionParts, state: State) {
    this.#parts = parts;
    this.#state = state;
  }

  /** Creates or upgrades the tables, and sets their TTLs. */
  static async open(parts: RetentionParts): Promise<ClickHouseRetention> {
    return new ClickHouseRetention(parts, await prepareTables(parts));
  }

  /** The state of the schema when it was last read. */
  get state(): State {
    return this.#state;
  }

  get current(): Retention {
    return this.#parts.stored.current;
  }

  get lifetimes(): Lifetimes {
    return this.#parts.stored.lifetimes;
  }

  daysKept(tenant: string): number {
    return this.#parts.stored.daysKept(tenant);
  }

  /** From when a tenant's entries and hourly rollups are complete. */
  horizons(tenant: string): Horizons {
    return this.#parts.stored.horizons(tenant, this.#state.expiredBefore);
  }

  async change(changes: Partial<Retention>): Promise<void> {
    await this.#parts.stored.change(changes);
    await this.refresh();
  }

  /** Reads what other collectors have stored, and updates the TTLs if they differ from the retention and its rules. */
  async refresh(): Promise<void> {
    let state = await readState(this.#parts.server);
    if (!hasTtlsOf(state, this.lifetimes)) state = await prepareTables(this.#parts);
    if (state.revision !== this.#state.revision) this.#parts.resources.clearCache();
    this.#state = state;
  }
}

function prepareTables({ server, database, stored, arrivals }: RetentionParts): Promise<State> {
  return database.use("maintenance", (session) =>
    withLock(session, "clickhouse schema", async () => {
      await arrivals.create();
      // Under the lock, so that this collector cannot undo a change that another has just made.
      await stored.update(session);
      return prepareSchema(server, stored.lifetimes);
    }),
  );
}
