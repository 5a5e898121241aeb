export { getContext, makeLogger, withContext } from "../logging/index.js";
export { type EdgeOptions, type EdgeTelemetry, startTelemetry } from "./edge/edge-telemetry.js";
