import { setTimeout as sleep } from "node:timers/promises";
import { type LifecycleManager, makeLogger } from "@logferry/logging";
import { Capacity } from "./ingest/capacity.js";
import { Ingest } from "./ingest/ingest.js";
import { OwnLogs } from "./ingest/own-logs.js";
import { LIMITS } from "./limits.js";
import { startMaintenance } from "./maintenance.js";
import { Metrics } from "./metrics.js";
import { COLLECTOR_FLAGS, type CollectorOptions, readFlags } from "./options.js";
import { Reads } from "./query/reads.js";
import { createHttpServer } from "./server/http.js";
import { checkAddress, isLoopback, listen } from "./server/listen.js";
import { StreamServer } from "./server/stream-server.js";
import type { Services } from "./services.js";
import { openStore } from "./store/open.js";
import { describeDays } from "./store/retention.js";
import type { Store } from "./store/store.js";

const log = makeLogger("logferry.collector");

const DRAIN_MS = 10_000;

/** A collector that is running. */
export interface Collector extends AsyncDisposable {
  /** Its address, such as `http://127.0.0.1:4318`. */
  readonly url: string;
  /** Finishes the writes under way, says goodbye to its clients, and stops. Runs once. */
  stop(): Promise<void>;
}

/** Starts a collector in this process. Given a lifecycle manager, it stores that manager's records as its own. */
export async function startCollector(options: CollectorOptions = {}, logging?: LifecycleManager): Promise<Collector> {
  const settings = readFlags(COLLECTOR_FLAGS, options);
  const address = { host: settings.host ?? "127.0.0.1", port: settings.port ?? 4318 };
  if (!isLoopback(address.host)) {
    throw new Error(`Cannot listen on ${address.host}: a collector has no accounts, so it listens on loopback only.`);
  }
  await checkAddress(address);
  const ownLogs = new OwnLogs();
  logging?.addSink(ownLogs);

  const retention = {
    rowsDays: settings.retention,
    hourlyDays: settings.hourlyRetention,
    dailyDays: settings.dailyRetention,
  };
  const { store, description, close } = await openStore(settings, retention, settings.queryTimeout ?? 30_000);
  const services = createServices(store);
  const http = createHttpServer(services);
  const streams = new StreamServer(http.server, services, settings.maxConnections ?? LIMITS.streams);
  const url = await listen(http, address).catch(async (error) => {
    await Promise.all([streams.close(), close()]);
    throw error;
  });
  const stopMaintenance = startMaintenance(store);
  ownLogs.connect(services.ingest);
  log.info(
    "Listening on %s. Storing in %s. Entries are kept %s.",
    url,
    description,
    describeDays(store.retention.rowsDays),
  );

  let stopping: Promise<void> | undefined;
  const stop = async () => {
    log.info("Stopping.");
    stopMaintenance();
    await Promise.race([
      Promise.all([services.capacity.drain(), ownLogs.flush()]),
      sleep(DRAIN_MS, undefined, { ref: false }),
    ]);
    ownLogs.connect(undefined);
    // The last answers are written in the turn in which their requests ended.
    await new Promise(setImmediate);
    await streams.close();
    await http.close();
    await close();
  };
  const stopOnce = () => (stopping ??= stop());
  return { url, stop: stopOnce, [Symbol.asyncDispose]: stopOnce };
}

function createServices(store: Store): Services {
  const metrics = new Metrics();
  const capacity = new Capacity();
  metrics.observe("logferry_held_bytes", "Bytes of records that await their commit.", () => capacity.heldBytes);
  return { store, metrics, capacity, ingest: new Ingest(store, metrics), reads: new Reads(store, capacity) };
}
