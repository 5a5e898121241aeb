import { copyConsole, UNCAUGHT_CHANNEL, watchUncaught } from "@logferry/logging/internal";
import { current, loggerOnRoute, type Route } from "@logferry/logging/portable";
import { type LiveManager, streamingManager } from "../manager/live-managers.js";
import { startTelemetry } from "../manager/telemetry-manager.js";
import { resourceOfPackage } from "../resource/package-json.js";
import { preload } from "../resource/preload.js";
import { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { traceIncomingHttp } from "./incoming-http.js";
import { traceOutgoingFetch } from "./outgoing-fetch.js";
import { traceOutgoingHttp } from "./outgoing-http.js";

const CONSOLE_CHANNEL = "console";
// Shorter than the default, since a signal ends the program with no flush. Listening for one would change how it ends.
const FLUSH_INTERVAL_MS = 1000;

const streamOnlyRoutes = new WeakMap<LiveManager, Route>();

/** Starts sending an application's console output, uncaught errors and HTTP spans. Throws for a bad variable. */
export function startPreload(): void {
  const { LOGFERRY_FLUSH_INTERVAL_MS, LOGFERRY_LEVEL } = process.env;
  preload.resource = resourceOfPackage();
  const streaming = new TelemetryStreamingService(
    LOGFERRY_FLUSH_INTERVAL_MS ? {} : { flushIntervalMs: FLUSH_INTERVAL_MS },
  );
  // The console prints every level, so by default every level is sent.
  startTelemetry({ exporters: [streaming], channels: LOGFERRY_LEVEL ? {} : { [CONSOLE_CHANNEL]: "trace" } });
  preload.isActive = true;

  copyConsole(CONSOLE_CHANNEL, streamOnlyRoute);
  const log = loggerOnRoute(UNCAUGHT_CHANNEL, streamOnlyRoute);
  watchUncaught(({ severity, fields, message }) => {
    const isLoggedByManager = current.route?.capturesErrors && current.route === streamingManager()?.route;
    if (!isLoggedByManager) log[severity](fields, message);
  });
  traceIncomingHttp();
  traceOutgoingHttp();
  traceOutgoingFetch();
}

/**
 * The route of the application's own manager if it has started one, for its name and its redaction. Its other outputs
 * are left out, since they must show no more than they would without the preload.
 */
function streamOnlyRoute(): Route | undefined {
  const manager = streamingManager();
  if (!manager) return undefined;
  let route = streamOnlyRoutes.get(manager);
  if (!route) {
    route = { ...manager.route, write: (line, severity) => manager.streaming()?.exportLine(line, severity) };
    streamOnlyRoutes.set(manager, route);
  }
  return route;
}
