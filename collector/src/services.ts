import { Accounts } from "./access/accounts.js";
import { Gate } from "./access/gate.js";
import { Logins } from "./access/logins.js";
import { RateLimits } from "./access/rate-limits.js";
import { Tokens } from "./access/tokens.js";
import { Bus } from "./cluster/bus.js";
import { Capacity } from "./ingest/capacity.js";
import { Ingest } from "./ingest/ingest.js";
import { LIMITS } from "./limits.js";
import { Metrics } from "./metrics.js";
import type { CollectorSettings } from "./options.js";
import { ReadQueue } from "./query/read-queue.js";
import { Reads } from "./query/reads.js";
import type { OpenStore } from "./store/open.js";

/** What frames, routes and commands are adapters onto. */
export type Services = Readonly<ReturnType<typeof createServices>>;

/** Puts a collector's operations together. Nothing runs until it is called. */
export function createServices({ store, control }: OpenStore, settings: CollectorSettings) {
  const [metrics, capacity, bus] = [new Metrics(), new Capacity(), new Bus(control)];
  metrics.observe("logferry_held_bytes", "Bytes of records that await their commit.", () => capacity.heldBytes);
  const gate = new Gate(control, bus);
  const limits = new RateLimits({
    records: settings.maxRecordsPerSecond,
    queries: settings.maxQueriesPerSecond ?? LIMITS.queriesPerSecond,
  });
  const queue = new ReadQueue(capacity, limits);
  return {
    store,
    metrics,
    capacity,
    bus,
    gate,
    accounts: new Accounts(control, gate),
    logins: new Logins(control, gate),
    tokens: new Tokens(control, gate),
    ingest: new Ingest(store, metrics, capacity, limits),
    reads: new Reads(store, queue),
  };
}
