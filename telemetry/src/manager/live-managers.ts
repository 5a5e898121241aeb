import { type Route, shared } from "@logferry/logging/portable";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";

/** A telemetry manager, as every copy of Logferry in the process sees it. */
export interface LiveManager {
  readonly route: Route;
  streaming(): TelemetryStreamingService | undefined;
  /** Starts recording spans. */
  ensureTracing(): void;
}

/** The telemetry managers that have not shut down, oldest first. */
export const liveManagers = shared("telemetryManagers", (): LiveManager[] => []);

/** Returns the newest live manager that has a streaming service. */
export function streamingManager(): LiveManager | undefined {
  return liveManagers.findLast((manager) => manager.streaming());
}
