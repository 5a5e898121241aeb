export { captureConsole, getContext, makeLogger, withContext } from "@logferry/logging";
export { parseSpanId, parseTraceId } from "@logferry/logging/internal";
export { TelemetryClient, type TelemetryClientOptions } from "./client/telemetry-client.js";
export type { ExporterContext, ExportFunction, LogExporter } from "./exporting/exporter.js";
export { FileLogExporter } from "./exporting/file-log-exporter.js";
export { startTelemetry, TelemetryManager, type TelemetryOptions } from "./manager/telemetry-manager.js";
export type { OtlpOptions } from "./otlp/options.js";
export { OtlpLogExporter } from "./otlp/otlp-log-exporter.js";
export type { ClientReport, StreamingStats } from "./protocol/clients.js";
export { CollectorError, type ErrorCode } from "./protocol/collector-error.js";
export type {
  Counts,
  Filter,
  LogEntry,
  LogsPage,
  LogsQuery,
  PipelineQuery,
  QueryAnswer,
  Stats,
  StatsDimension,
  StatsEntry,
  StatsQuery,
  StatsSummary,
} from "./protocol/queries.js";
export type {
  ExponentialBuckets,
  MetricInfo,
  MetricPoint,
  MetricType,
  Series,
  SpanEntry,
  Trace,
  TraceSummary,
} from "./protocol/signals.js";
export type { BatchHeader, CollectorInfo, Rejection, SubmitResult } from "./protocol/submit.js";
export type { FlightRecorderOptions } from "./remote/flight-recorder.js";
export { detectResource, type Resource, type ResourceOptions } from "./resource/resource.js";
export type { StreamingOptions } from "./streaming/options.js";
export { TelemetryStreamingService } from "./streaming/streaming-service.js";
export { generateSpanId, generateTraceId } from "./tracing/ids.js";
export { makeMeter } from "./tracing/meters.js";
export { type Carrier, extractContext, getBaggage, injectContext, withBaggage } from "./tracing/propagation.js";
export { StreamingMetricExporter, StreamingSpanExporter } from "./tracing/signal-exporters.js";
export { type WithSpanOptions, withSpan } from "./tracing/spans.js";
