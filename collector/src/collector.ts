import { setTimeout as sleep } from "node:timers/promises";
import { type LifecycleManager, makeLogger } from "@logferry/logging";
import { AUDIT_CHANNEL } from "./access/audit.js";
import { checkSingleSignOn } from "./access/single-sign-on/single-sign-on.js";
import { COLLECTOR_FLAGS, type CollectorOptions, type CollectorSettings, readFlags } from "./config/options.js";
import { startServer } from "./database/server.js";
import { checkMaxDisk } from "./disk/disk.js";
import { OwnLogs } from "./ingest/own-logs.js";
import { LIMITS } from "./limits/limits.js";
import { createOperations } from "./operations/registry.js";
import { Authenticator } from "./server/authenticator.js";
import { createFrameHandlers } from "./server/frames/index.js";
import { createHttpServer } from "./server/http.js";
import { checkAddress, DEFAULT_PORT, listen } from "./server/listen.js";
import { checkSyslog, OtherPorts } from "./server/other-ports.js";
import { createRoutes } from "./server/routes/index.js";
import { StreamServer } from "./server/stream-server.js";
import { Certificate } from "./server/tls.js";
import { startMaintenance } from "./services/maintenance.js";
import { createServices } from "./services/services.js";
import { type OpenStore, openStore } from "./store/open.js";
import { describeDays } from "./store/retention.js";

const log = makeLogger("logferry.collector");
const DRAIN_MS = 10_000;

/** A collector that is running. */
export interface Collector extends AsyncDisposable {
  /** Its address, such as `http://127.0.0.1:4318`. */
  readonly url: string;
  /** The port of OTLP over gRPC, if it has one. */
  readonly grpcPort?: number | undefined;
  /** The port of syslog, if it has one. */
  readonly syslogPort?: number | undefined;
  /** Finishes the writes in progress, closes its clients' connections, and stops. Runs once. */
  stop(): Promise<void>;
}

/** Starts a collector in this process. Given a lifecycle manager, it stores that manager's records as its own. */
export async function startCollector(options: CollectorOptions = {}, logging?: LifecycleManager): Promise<Collector> {
  const settings = readFlags(COLLECTOR_FLAGS, options);
  const address = { host: settings.host ?? "127.0.0.1", port: settings.port ?? DEFAULT_PORT };
  const certificate = Certificate.of(settings);
  checkMaxDisk(settings);
  checkSyslog(settings, address.host);
  checkSingleSignOn(settings);
  await checkAddress(address);

  const ownLogs = new OwnLogs();
  logging?.addSink(ownLogs);
  logging?.setLevel(AUDIT_CHANNEL, "info");
  const retention = {
    rowsDays: settings.retention,
    hourlyDays: settings.hourlyRetention,
    dailyDays: settings.dailyRetention,
  };
  const server = await startServer(settings);
  const opened = await openStore(server, { ...settings, retention, queryTimeoutMs: settings.queryTimeout });
  const parts = await assemble(opened, settings, address.host, certificate);
  const { services, authenticator, http, streams, otherPorts } = parts;
  const release = async () => {
    await Promise.all([streams.close(), otherPorts.close()]);
    await http.close();
    await services.bus.close();
    await opened.close();
  };

  const begin = async () => {
    const whyNotPacked = await opened.store.maintenance.arrangePacking(settings.pack);
    await services.bus.listen(server.url);
    await services.singleSignOn.secure();
    await services.credentialCheck.revalidate();
    await services.activeRules.load();
    await services.scheduler.review();
    const diskWarning = await services.disk.warning(settings.maxDisk);
    await otherPorts.listen(address, settings);
    return { url: await listen(http, address, certificate ? "https" : "http"), whyNotPacked, diskWarning };
  };
  const { url, whyNotPacked, diskWarning } = await begin().catch((error) =>
    release().then(() => Promise.reject(error)),
  );
  services.links.base = settings.publicUrl ?? url;
  const stopMaintenance = startMaintenance(services);
  ownLogs.connect(services.ingest);
  log.info(
    "Listening on %s. Storing in %s. Entries are kept %s.",
    url,
    opened.description,
    describeDays(opened.store.retention.current.rowsDays),
  );
  const { grpcPort, syslogPort } = otherPorts;
  if (grpcPort) log.info("Accepting OTLP over gRPC on port %d.", grpcPort);
  if (syslogPort) log.info("Accepting syslog on port %d.", syslogPort);
  if (otherPorts.warning) log.warn(otherPorts.warning);
  if (whyNotPacked) log.warn("Entries are indexed but not packed, because %s.", whyNotPacked);
  if (diskWarning) log.warn(diskWarning);
  for (const warning of authenticator.warnings(certificate !== undefined)) log.warn(warning);

  let stopping: Promise<void> | undefined;
  const stop = async () => {
    log.info("Stopping.");
    await otherPorts.closeSyslog();
    stopMaintenance();
    await Promise.race([
      Promise.allSettled([
        services.capacity
          .drain()
          .then(() => Promise.all([services.activeRules.saveCounts(), services.scheduler.stop()])),
        ownLogs.flush(),
      ]),
      sleep(DRAIN_MS, undefined, { ref: false }),
    ]);
    ownLogs.connect(undefined);
    // The last responses are written in the same turn of the event loop in which their requests ended.
    await new Promise(setImmediate);
    await release();
  };
  const stopOnce = () => (stopping ??= stop());
  return { url, grpcPort, syslogPort, stop: stopOnce, [Symbol.asyncDispose]: stopOnce };
}

/**
 * The operations and the listeners of a store, not yet listening. A failure closes the store, so the process can end.
 */
async function assemble(opened: OpenStore, settings: CollectorSettings, host: string, certificate?: Certificate) {
  try {
    const services = createServices(opened, settings);
    const authenticator = new Authenticator(services.credentialCheck, host, settings);
    const operations = createOperations(services);
    const http = createHttpServer(createRoutes(operations, services), services.metrics, authenticator, certificate);
    const frames = createFrameHandlers(operations, services);
    const streams = new StreamServer(
      http.server,
      frames,
      services,
      authenticator,
      settings.maxConnections ?? LIMITS.streams,
    );
    const otherPorts = new OtherPorts(services, authenticator, certificate);
    return { services, authenticator, http, streams, otherPorts };
  } catch (error) {
    await opened.close();
    throw error;
  }
}
