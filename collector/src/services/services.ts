import { Accounts } from "../access/accounts.js";
import { CredentialCheck } from "../access/credential-check.js";
import { Logins } from "../access/logins.js";
import { RateLimits } from "../access/rate-limits.js";
import { SingleSignOn } from "../access/single-sign-on/single-sign-on.js";
import { Tokens } from "../access/tokens.js";
import { createAlerting } from "../alerts/alerting.js";
import { LateArrivals } from "../alerts/late-arrivals.js";
import { Bus } from "../cluster/bus.js";
import { Subscriptions } from "../cluster/subscriptions.js";
import type { CollectorSettings } from "../config/options.js";
import { Dashboards } from "../dashboards/dashboards.js";
import { Definitions } from "../definitions/definitions.js";
import { Disk } from "../disk/disk.js";
import { StatusReads } from "../disk/status.js";
import { ErrorGroups } from "../error-groups/error-groups.js";
import { Ingest } from "../ingest/ingest.js";
import { ActiveRules } from "../ingest-rules/active-rules.js";
import { IngestRules } from "../ingest-rules/ingest-rules.js";
import { LIMITS } from "../limits/limits.js";
import { Clients } from "../live/clients.js";
import { relayFailedTraces } from "../live/failed-traces.js";
import { Feeds } from "../live/feeds.js";
import { Levels } from "../live/levels.js";
import { Tails } from "../live/tails.js";
import { Capacity } from "../load/capacity.js";
import { Metrics } from "../metrics/metrics.js";
import { Aggregates } from "../query/aggregates.js";
import { Differences } from "../query/differences.js";
import { MetricReads } from "../query/metrics/metric-reads.js";
import { Pipelines } from "../query/pipeline/pipelines.js";
import { ReadQueue } from "../query/read-queue.js";
import { Reads } from "../query/reads.js";
import { Suggestions } from "../query/suggestions.js";
import { Traces } from "../query/traces.js";
import { Deletion } from "../retention/deletion.js";
import { RetentionRules } from "../retention/retention-rules.js";
import { Sweeper } from "../retention/sweeper.js";
import type { OpenStore } from "../store/open.js";

/** The services of a collector. Each operation and each route is given the few that it uses. */
export type Services = Readonly<ReturnType<typeof createServices>>;

/** Creates a collector's services and connects them. It starts no background work. */
export function createServices({ store, control, schema, embedded }: OpenStore, settings: CollectorSettings) {
  const metrics = new Metrics();
  const capacity = new Capacity(store.writer.rowsPerCommit);
  const bus = new Bus(control, schema);
  metrics.observe("logferry_held_bytes", "Bytes of records that await their commit.", () => capacity.heldBytes);
  const credentialCheck = new CredentialCheck(control, bus);
  const limits = new RateLimits({
    records: settings.maxRecordsPerSecond,
    queries: settings.maxQueriesPerSecond ?? LIMITS.queriesPerSecond,
  });
  const queue = new ReadQueue(capacity, limits);
  const disk = new Disk(store, embedded, settings.maxDisk);
  const activeRules = new ActiveRules(control, bus, metrics);
  const lateArrivals = new LateArrivals(control);
  const ingest = new Ingest(store, metrics, capacity, limits, { diskGate: disk.gate, activeRules, lateArrivals });
  const subscriptions = new Subscriptions(bus);
  const clients = new Clients(control, bus, subscriptions, queue);
  const feeds = new Feeds(store.reader, bus, subscriptions);
  ingest.listeners.push((rows) => feeds.committed(rows), relayFailedTraces(bus, subscriptions, clients));
  const dashboards = new Dashboards(control);
  const alerting = createAlerting({ store, control, clients, bus, queue, capacity, lateArrivals });
  const sections = { ...dashboards.sections, receivers: alerting.receivers.section, alerts: alerting.alerts.section };
  return {
    ...alerting,
    storeRetention: store.retention,
    storeMaintenance: store.maintenance,
    metrics,
    capacity,
    bus,
    credentialCheck,
    accounts: new Accounts(control, credentialCheck),
    logins: new Logins(control, credentialCheck),
    tokens: new Tokens(control, credentialCheck),
    ingest,
    disk,
    activeRules,
    ingestRules: new IngestRules(control, activeRules, bus),
    retentionRules: new RetentionRules(store, control, queue),
    sweeper: new Sweeper(store, control, disk.workspace),
    deletion: new Deletion(store, disk.workspace, queue, bus),
    subscriptions,
    clients,
    levels: new Levels(control, bus, clients),
    tails: new Tails(feeds, queue, credentialCheck),
    aggregates: new Aggregates(store.reader, queue),
    pipelines: new Pipelines(store.reader, queue),
    differences: new Differences(store.reader, queue),
    suggestions: new Suggestions(store, queue),
    dashboards,
    singleSignOn: new SingleSignOn(control, credentialCheck, settings),
    definitions: new Definitions(control, sections, bus),
    errorGroups: new ErrorGroups(store.reader, control, queue),
    reads: new Reads(store.reader, queue),
    status: new StatusReads(store, disk, queue, metrics.maintenance),
    traces: new Traces(store, queue),
    metricReads: new MetricReads(store.signals, queue),
  };
}
