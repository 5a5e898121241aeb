import { Accounts } from "./access/accounts.js";
import { Gate } from "./access/gate.js";
import { Logins } from "./access/logins.js";
import { RateLimits } from "./access/rate-limits.js";
import { Tokens } from "./access/tokens.js";
import { Bus } from "./cluster/bus.js";
import { Interests } from "./cluster/interests.js";
import { Capacity } from "./ingest/capacity.js";
import { Ingest } from "./ingest/ingest.js";
import { LIMITS } from "./limits.js";
import { Clients } from "./live/clients.js";
import { relayFailedTraces } from "./live/failed-traces.js";
import { Feeds } from "./live/feeds.js";
import { Levels } from "./live/levels.js";
import { Tails } from "./live/tails.js";
import { Metrics } from "./metrics.js";
import type { CollectorSettings } from "./options.js";
import { MetricReads } from "./query/metrics/metric-reads.js";
import { ReadQueue } from "./query/read-queue.js";
import { Reads } from "./query/reads.js";
import { Summaries } from "./query/summaries.js";
import { Traces } from "./query/traces.js";
import type { OpenStore } from "./store/open.js";

/** What frames, routes and commands are adapters onto. */
export type Services = Readonly<ReturnType<typeof createServices>>;

/** Puts a collector's operations together. Nothing runs until it is called. */
export function createServices({ store, control }: OpenStore, settings: CollectorSettings) {
  const [metrics, capacity, bus] = [new Metrics(), new Capacity(store.rowsInACommit), new Bus(control)];
  metrics.observe("logferry_held_bytes", "Bytes of records that await their commit.", () => capacity.heldBytes);
  const gate = new Gate(control, bus);
  const limits = new RateLimits({
    records: settings.maxRecordsPerSecond,
    queries: settings.maxQueriesPerSecond ?? LIMITS.queriesPerSecond,
  });
  const queue = new ReadQueue(capacity, limits);
  const ingest = new Ingest(store, metrics, capacity, limits);
  const interests = new Interests(bus);
  const clients = new Clients(control, bus, interests, queue);
  const feeds = new Feeds(store, bus, interests);
  ingest.listeners.push((rows) => feeds.committed(rows), relayFailedTraces(bus, interests, clients));
  return {
    store,
    metrics,
    capacity,
    bus,
    gate,
    accounts: new Accounts(control, gate),
    logins: new Logins(control, gate),
    tokens: new Tokens(control, gate),
    ingest,
    interests,
    clients,
    levels: new Levels(control, bus, clients),
    tails: new Tails(feeds, queue, gate),
    summaries: new Summaries(store, queue),
    reads: new Reads(store, queue),
    traces: new Traces(store, queue),
    metricReads: new MetricReads(store.signals, queue),
  };
}
