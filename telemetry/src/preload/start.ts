import { copyConsole, UNCAUGHT_CHANNEL, watchUncaught } from "@logferry/logging/internal";
import { current, joinRedactions, loggerOnRoute, type Route } from "@logferry/logging/portable";
import { type LiveManager, liveManagers, streamingManager } from "../manager/live-managers.js";
import { startTelemetry } from "../manager/telemetry-manager.js";
import { resourceOfPackage } from "../resource/package-json.js";
import { preload } from "../resource/preload.js";
import { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { traceIncomingHttp } from "./incoming-http.js";
import { traceOutgoingFetch } from "./outgoing-fetch.js";
import { traceOutgoingHttp } from "./outgoing-http.js";

const CONSOLE_CHANNEL = "console";

let cached: { manager: LiveManager; activeRoute: Route | undefined; route: Route } | undefined;

/** Starts sending an application's console output, uncaught errors and HTTP spans. Throws for a bad variable. */
export function startPreload(): void {
  preload.isActive = true;
  preload.resource = resourceOfPackage();
  // The console prints every level, so by default every level is sent.
  const channels = process.env.LOGFERRY_LEVEL ? undefined : { [CONSOLE_CHANNEL]: "trace" as const };
  startTelemetry({ exporters: [new TelemetryStreamingService()], channels });
  (current.route as Route).isPreload = true;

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
 * The route of the newest manager that streams, which may be the application's own. Its other outputs are left out,
 * since they must show no more than they would without the preload. What any manager masks is masked.
 */
function streamOnlyRoute(): Route | undefined {
  const manager = streamingManager();
  if (!manager) return undefined;
  if (cached?.manager !== manager || cached.activeRoute !== current.route) {
    const routes = [current.route, ...liveManagers.map(({ route }) => route)];
    const redaction = joinRedactions(routes.map((route) => route?.redaction));
    const write: Route["write"] = (line, severity) => manager.streaming()?.exportLine(line, severity);
    cached = { manager, activeRoute: current.route, route: { ...manager.route, redaction, write } };
  }
  return cached.route;
}
