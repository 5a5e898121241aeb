import { LifecycleManager, type LoggingOptions } from "@logferry/logging";
import { checkOption, OptionReader, optionTypes } from "@logferry/logging/internal";
import type { ExportFunction, LogExporter } from "./exporting/exporter.js";
import { ExporterSink, exporterType } from "./exporting/exporter-sink.js";
import { detectResource, type Resource, type ResourceOptions } from "./resource/resource.js";
import { TelemetryStreamingService } from "./streaming/streaming-service.js";
import { activeSpanIds } from "./tracing/ids.js";

/** The logging options, and what telemetry adds to them. */
export interface TelemetryOptions extends LoggingOptions, ResourceOptions {
  /** Default: a streaming service if `LOGFERRY_URL` is set, and otherwise none. */
  exporters?: readonly (LogExporter | ExportFunction)[];
}

/** A lifecycle manager whose records carry the service and the active span, and go to exporters. */
export class TelemetryManager extends LifecycleManager {
  /** What describes this process. */
  readonly resource: Resource;
  /** The first streaming service among the exporters, also one that `LOGFERRY_URL` turned on. */
  readonly streaming: TelemetryStreamingService | undefined;

  constructor(options: TelemetryOptions = {}) {
    const { serviceName, serviceVersion, resourceAttributes, exporters: given, ...logging } = options;
    const reader = new OptionReader({ serviceName, serviceVersion, exporters: given }, {});
    const resource = detectResource({
      serviceName: reader.read("serviceName", optionTypes.text),
      serviceVersion: reader.read("serviceVersion", optionTypes.text),
      resourceAttributes,
    });
    const exporters = reader.read("exporters", optionTypes.arrayOf(exporterType)) ?? exportersOfEnvironment();
    const sinks = [...(logging.sinks ?? []), ...exporters.map((exporter) => new ExporterSink(exporter))];
    super({ ...logging, sinks }, { service: resource["service.name"], activeSpan: activeSpanIds });
    this.resource = resource;
    this.streaming = exporters.find((exporter) => exporter instanceof TelemetryStreamingService);
    for (const exporter of exporters) exporter.start?.({ resource });
  }

  /** Sends every later record to an exporter too, which the manager then flushes and shuts down. */
  addTelemetrySink(exporter: LogExporter | ExportFunction): void {
    const checked = checkOption("exporter", exporter, exporterType);
    this.addSink(new ExporterSink(checked));
    checked.start?.({ resource: this.resource });
  }
}

/** Starts logging with telemetry. Loggers made before this call work from here on. */
export function startTelemetry(options: TelemetryOptions = {}): TelemetryManager {
  return new TelemetryManager(options);
}

function exportersOfEnvironment(): LogExporter[] {
  const disabled = process.env.OTEL_SDK_DISABLED?.trim().toLowerCase() === "true";
  return !disabled && process.env.LOGFERRY_URL?.trim() ? [new TelemetryStreamingService()] : [];
}
