export { parseSpanId, parseTraceId } from "@logferry/logging/internal";
export { TelemetryClient, type TelemetryClientOptions } from "./client/telemetry-client.js";
export type { ExporterContext, ExportFunction, LogExporter } from "./exporting/exporter.js";
export { FileLogExporter } from "./exporting/file-log-exporter.js";
export { CollectorError, type ErrorCode } from "./protocol/collector-error.js";
export type {
  Counts,
  Filter,
  LogEntry,
  LogsPage,
  LogsQuery,
  Stats,
  StatsDimension,
  StatsEntry,
  StatsQuery,
  StatsSummary,
} from "./protocol/queries.js";
export type { BatchHeader, CollectorInfo, Rejection, SubmitResult } from "./protocol/submit.js";
export { detectResource, type Resource, type ResourceOptions } from "./resource/resource.js";
export type { StreamingOptions } from "./streaming/options.js";
export { type StreamingStats, TelemetryStreamingService } from "./streaming/streaming-service.js";
export { startTelemetry, TelemetryManager, type TelemetryOptions } from "./telemetry.js";
export { generateSpanId, generateTraceId } from "./tracing/ids.js";
