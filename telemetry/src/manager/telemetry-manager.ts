import { LifecycleManager, type LoggingOptions, type ShutdownReport, type TimeLimit } from "@logferry/logging";
import { checkOption, OptionReader, optionTypes } from "@logferry/logging/internal";
import { current, type Route } from "@logferry/logging/portable";
import type { ExportFunction, LogExporter } from "../exporting/exporter.js";
import { ExporterSink, exporterType } from "../exporting/exporter-sink.js";
import { OtlpLogExporter } from "../otlp/otlp-log-exporter.js";
import { FlightRecorder, type FlightRecorderOptions, flightRecorderType } from "../remote/flight-recorder.js";
import { RemoteControl } from "../remote/remote-control.js";
import { detectResource, type Resource, type ResourceOptions } from "../resource/resource.js";
import { isStreamingService, TelemetryStreamingService } from "../streaming/streaming-service.js";
import { activeSpanIds } from "../tracing/active-span.js";
import { baggageFields } from "../tracing/propagation.js";
import { collectMetrics, ensureMetrics, ensureTracing, sdkDisabled } from "../tracing/sdk.js";
import { type LiveManager, liveManagers } from "./live-managers.js";
import { type WaitUntil, waitingSink } from "./wait-until.js";

/** The logging options, and what telemetry adds to them. */
export interface TelemetryOptions extends LoggingOptions, ResourceOptions {
  /** Default: a streaming service if `LOGFERRY_URL` is set, and an OTLP exporter if `OTEL_LOGS_EXPORTER` is `otlp`. */
  exporters?: readonly (LogExporter | ExportFunction)[];
  /** The keys of the active baggage that are copied onto each record. */
  baggageKeys?: readonly string[];
  /** Records spans from the start, for code that uses the OpenTelemetry API itself. Default: from the first `withSpan`. */
  tracing?: boolean;
  /** Records metrics from the start, for the same reason. Default: from the first `makeMeter`. */
  metrics?: boolean;
  /** Lets an admin of the collector change levels for a while. Default true. */
  remoteLevels?: boolean;
  /** Holds each trace's records that are below their level, and logs them if the trace logs an error. Default false. */
  flightRecorder?: boolean | FlightRecorderOptions;
  /** On a serverless platform, its function that keeps the process running until a promise settles. */
  waitUntil?: WaitUntil;
}

/** A lifecycle manager whose records carry the service and the active span, and go to exporters. */
export class TelemetryManager extends LifecycleManager {
  /** What describes this process. */
  readonly resource: Resource;
  readonly #remoteControl: RemoteControl;
  readonly #live: LiveManager;
  #streaming: TelemetryStreamingService | undefined;
  #shutdown: Promise<ShutdownReport> | undefined;

  constructor(options: TelemetryOptions = {}) {
    const { own, logging } = readTelemetryOptions(options);
    const resource = detectResource(own);
    const sinks = [...(logging.sinks ?? []), ...own.exporters.map((exporter) => new ExporterSink(exporter))];
    const activeFields = own.baggageKeys?.length ? baggageFields(own.baggageKeys) : undefined;
    const recorder = own.flightRecorder ? new FlightRecorder(own.flightRecorder) : undefined;
    super(
      { ...logging, sinks },
      { service: resource["service.name"], activeSpan: activeSpanIds, activeFields, recorder },
    );
    if (recorder) {
      recorder.output = (line, severity) => this.write(line, severity);
      // Deferred to a microtask, so that the error that caused the release is sent too.
      recorder.onRelease = () => void Promise.resolve().then(() => this.#streaming?.sendNow());
    }
    this.#remoteControl = new RemoteControl({
      levels: () => this.getLevels(),
      overrideLevels: own.remoteLevels === false ? undefined : (levels) => this.overrideLevels(levels),
      recorder,
    });
    this.resource = resource;
    this.#live = { route: current.route as Route, streaming: () => this.#streaming, ensureTracing };
    liveManagers.push(this.#live);
    if (own.waitUntil) this.addSink(waitingSink(own.waitUntil, () => this.flush()));
    for (const exporter of own.exporters) this.#start(exporter);
    if (own.tracing) ensureTracing();
    if (own.metrics) ensureMetrics();
  }

  /** The first streaming service among the exporters, also one that `LOGFERRY_URL` turned on. */
  get streaming(): TelemetryStreamingService | undefined {
    return this.#streaming;
  }

  /** Sends every later record to an exporter too, which the manager then flushes and shuts down. */
  addTelemetrySink(exporter: LogExporter | ExportFunction): void {
    const checked = checkOption("exporter", exporter, exporterType);
    this.addSink(new ExporterSink(checked));
    this.#start(checked);
  }

  /** Collects the current values of the metrics, and flushes them with the records. */
  override flush(limit?: TimeLimit): Promise<void> {
    return afterMetrics(() => super.flush(limit));
  }

  override shutdown(limit?: TimeLimit): Promise<ShutdownReport> {
    this.#shutdown ??= afterMetrics(() => {
      const report = super.shutdown(limit);
      liveManagers.splice(liveManagers.indexOf(this.#live), 1);
      return report;
    });
    return this.#shutdown;
  }

  #start(exporter: LogExporter): void {
    if (isStreamingService(exporter)) this.#streaming ??= exporter;
    exporter.start?.({ resource: this.resource, remoteControl: this.#remoteControl });
  }
}

/** Starts logging with telemetry. Loggers made before this call work from here on. */
export function startTelemetry(options: TelemetryOptions = {}): TelemetryManager {
  return new TelemetryManager(options);
}

/** With no metrics the step runs at once, so that what it does synchronously still precedes a `process.exit()`. */
function afterMetrics<Result>(step: () => Promise<Result>): Promise<Result> {
  return collectMetrics()?.then(step, step) ?? step();
}

function readTelemetryOptions(options: TelemetryOptions) {
  const { text, boolean, names, arrayOf, callback } = optionTypes;
  const reader = new OptionReader(options, process.env);
  const own = {
    serviceName: reader.read("serviceName", text),
    serviceVersion: reader.read("serviceVersion", text),
    resourceAttributes: options.resourceAttributes,
    exporters: reader.read("exporters", arrayOf(exporterType)) ?? exportersOfEnvironment(),
    baggageKeys: reader.read("baggageKeys", names, "LOGFERRY_BAGGAGE_KEYS"),
    tracing: reader.read("tracing", boolean, "LOGFERRY_TRACING"),
    metrics: reader.read("metrics", boolean, "LOGFERRY_METRICS"),
    remoteLevels: reader.read("remoteLevels", boolean, "LOGFERRY_REMOTE_LEVELS"),
    flightRecorder: reader.read("flightRecorder", flightRecorderType, "LOGFERRY_FLIGHT_RECORDER"),
    waitUntil: reader.read("waitUntil", callback<WaitUntil>()),
  };
  const logging: LoggingOptions = Object.fromEntries(Object.entries(options).filter(([name]) => !(name in own)));
  return { own, logging };
}

function exportersOfEnvironment(): LogExporter[] {
  const { LOGFERRY_URL, OTEL_LOGS_EXPORTER = "" } = process.env;
  if (sdkDisabled()) return [];
  return [
    ...(LOGFERRY_URL?.trim() ? [new TelemetryStreamingService()] : []),
    ...(/\botlp\b/i.test(OTEL_LOGS_EXPORTER) ? [new OtlpLogExporter()] : []),
  ];
}
