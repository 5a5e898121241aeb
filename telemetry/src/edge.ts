// For edge and serverless runtimes. Their bundlers also get this when they ask for `@logferry/telemetry`.
export { getContext, makeLogger, withContext } from "@logferry/logging";
export { type EdgeOptions, type EdgeTelemetry, startTelemetry } from "./edge/edge-telemetry.js";
