import type { Bus } from "../cluster/bus.js";
import type { Subscriptions } from "../cluster/subscriptions.js";
import type { Run } from "../cluster/topics.js";
import type { Condition } from "../store/condition.js";
import type { LogReader, Position } from "../store/reader.js";
import { idOf, type Row } from "../store/row.js";
import { arrivalOfEntry, arrivalsOfRows } from "./arrival.js";
import { Feed, GAP } from "./feed.js";

// How long a feed stays active after its last reader leaves, so that a tail can reconnect and resume.
const LINGER_MS = 120_000;
const RUNS_PER_MESSAGE = 50;
const MAX_WAITING_FETCHES = 200;

interface ActiveFeed {
  readonly feed: Feed;
  readonly unsubscribe: () => void;
  linger?: NodeJS.Timeout;
}

/**
 * Keeps a feed only for the tenants that are being tailed, so that tails cost ingest nothing while there are none.
 * Other collectors announce the id ranges that they commit, and those entries are fetched from the store.
 */
export class Feeds {
  readonly #reader: LogReader;
  readonly #bus: Bus;
  readonly #subscriptions: Subscriptions;
  readonly #active = new Map<string, ActiveFeed>();
  #announcing = Promise.resolve();
  #fetching = Promise.resolve();
  #waitingFetches = 0;

  constructor(reader: LogReader, bus: Bus, subscriptions: Subscriptions) {
    this.#reader = reader;
    this.#bus = bus;
    this.#subscriptions = subscriptions;
    bus.on("committed", ({ tenant, runs }, sender) => sender !== bus.id && this.#queueFetch(tenant, runs));
    bus.on("deleted", ({ tenant }) => this.#active.get(tenant)?.feed.clear());
    bus.on("reconnected", () => {
      for (const { feed } of this.#active.values()) feed.add([GAP]);
    });
  }

  /** Calls `reader` whenever the tenant's feed has more, until `leave` is called. */
  join(tenant: string, reader: () => void): { feed: Feed; leave(): void } {
    const active: ActiveFeed = this.#active.get(tenant) ?? {
      feed: new Feed(),
      unsubscribe: this.#subscriptions.subscribe("tail", tenant),
    };
    const { feed, unsubscribe } = active;
    this.#active.set(tenant, active);
    clearTimeout(active.linger);
    feed.readers.add(reader);
    const leave = () => {
      if (!feed.readers.delete(reader) || feed.readers.size > 0) return;
      active.linger = setTimeout(() => this.#active.delete(tenant) && unsubscribe(), LINGER_MS).unref();
    };
    return { feed, leave };
  }

  /** Adds the new rows of a commit, which may belong to several tenants. */
  committed(rows: () => readonly Row[]): void {
    const tailedElsewhere = this.#subscriptions.elsewhere("tail");
    for (const tenant of new Set([...this.#active.keys(), ...tailedElsewhere])) {
      const own = rows().filter(({ origin }) => origin.tenant === tenant);
      this.#active.get(tenant)?.feed.add(arrivalsOfRows(own));
      const runs = tailedElsewhere.has(tenant) ? runsOf(own) : [];
      for (let start = 0; start < runs.length; start += RUNS_PER_MESSAGE) {
        const message = { tenant, runs: runs.slice(start, start + RUNS_PER_MESSAGE) };
        this.#announcing = this.#announcing.then(() => this.#bus.publish("committed", message));
      }
    }
  }

  #queueFetch(tenant: string, runs: readonly Run[]): void {
    const feed = this.#active.get(tenant)?.feed;
    if (feed && this.#waitingFetches >= MAX_WAITING_FETCHES) feed.add([GAP]);
    else if (feed) {
      this.#waitingFetches++;
      this.#fetching = this.#fetching
        .then(() => this.#fetch(feed, tenant, runs).catch(() => feed.add([GAP])))
        .finally(() => this.#waitingFetches--);
    }
  }

  async #fetch(feed: Feed, tenant: string, runs: readonly Run[]): Promise<void> {
    const conditions = runs.map(
      ([first, last, from, to]): Condition => ({
        kind: "and",
        conditions: [
          { kind: "during", from, to },
          { kind: "ids", first, last },
        ],
      }),
    );
    const range = { from: Math.min(...runs.map((run) => run[2])), to: Math.max(...runs.map((run) => run[3])) };
    const request = {
      tenant,
      ...range,
      conditions: [{ kind: "or", conditions }],
      order: "asc",
      limit: 10_000,
      justCommitted: true,
    } as const;
    let after: Position | undefined;
    do {
      const { entries, next } = await this.#reader.findLogs({ ...request, after });
      const withRuns = entries.map((entry) => ({
        entry,
        run: runs.findIndex(([first, last]) => entry.id >= first && entry.id <= last),
      }));
      feed.add(
        withRuns
          .sort((a, b) => a.run - b.run || (a.entry.id < b.entry.id ? -1 : 1))
          .map(({ entry }) => arrivalOfEntry(entry)),
      );
      after = next;
    } while (after);
  }
}

/** The id range and time range of each batch among some rows. */
function runsOf(rows: readonly Row[]): Run[] {
  const runs: Run[] = [];
  for (let start = 0, end = 0; start < rows.length; start = end) {
    const first = rows[start] as Row;
    let [from, to] = [Infinity, 0];
    for (let row = rows[end]; row?.origin === first.origin; row = rows[++end])
      [from, to] = [Math.min(from, row.timestamp), Math.max(to, row.timestamp + 1)];
    runs.push([idOf(first), idOf(rows[end - 1] as Row), from, to]);
  }
  return runs;
}
