import { messageOf } from "@logferry/logging/internal";
import { type Caller, DEFAULT_TENANT } from "../access/caller.js";
import type { Failures } from "../metrics/failures.js";
import { END_OF_TIME } from "../parameters/moment.js";
import type { Store } from "../store/store.js";
import type { ReadQueue } from "./read-queue.js";

/** A periodic task whose last run failed. */
export interface FailingUpkeep {
  task: string;
  /** Every run since this time has failed. */
  since: string;
  failures: number;
  /** Null for a tenant other than the operator's, since the database's words may quote any tenant's entry. */
  reason: string | null;
}

/** What the store holds of the caller's tenant. */
export interface Status {
  engine: string;
  entries: number;
  unsealed_entries: number;
  bytes: number;
  /** The timestamp of the oldest entry. */
  oldest_entry: string | null;
  /** Null is for ever. */
  retention_days: number | null;
  /** Of the collector that answers. */
  failing_upkeep: FailingUpkeep[];
}

/** The operation that tells how much is stored. */
export class StatusReads {
  readonly #store: Store;
  readonly #queue: ReadQueue;
  readonly #upkeep: Failures;

  constructor(store: Store, queue: ReadQueue, upkeep: Failures) {
    this.#upkeep = upkeep;
    this.#store = store;
    this.#queue = queue;
  }

  async get(caller: Caller): Promise<Status> {
    const tenant = this.#queue.admit(caller);
    const { engine, retention } = this.#store;
    return this.#queue.run(false, async () => {
      const { entries, unsealedEntries, bytes } = await this.#store.status(tenant);
      const first = await this.#store.findLogs({
        tenant,
        from: 0,
        to: END_OF_TIME,
        conditions: [],
        order: "asc",
        limit: 1,
      });
      return {
        engine,
        entries,
        unsealed_entries: unsealedEntries,
        bytes,
        oldest_entry: first.entries[0]?.timestamp ?? null,
        retention_days: retention.rowsDays < Infinity ? retention.rowsDays : null,
        failing_upkeep: this.#upkeep.list().map(({ name, since, count, error }) => ({
          task: name,
          since: new Date(since).toISOString(),
          failures: count,
          reason: tenant === DEFAULT_TENANT ? messageOf(error) : null,
        })),
      };
    });
  }
}
