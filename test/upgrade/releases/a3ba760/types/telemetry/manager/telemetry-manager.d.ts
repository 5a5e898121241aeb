import { LifecycleManager, type LoggingOptions, type ShutdownReport, type TimeLimit } from "../../logging/index.js";
import type { ExportFunction, LogExporter } from "../exporting/exporter.js";
import { type FlightRecorderOptions } from "../remote/flight-recorder.js";
import { type Resource, type ResourceOptions } from "../resource/resource.js";
import { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { type WaitUntil } from "./wait-until.js";
/** The logging options, and what telemetry adds to them. */
export interface TelemetryOptions extends LoggingOptions, ResourceOptions {
    /** Default: a streaming service if `LOGFERRY_URL` is set, and an OTLP exporter if `OTEL_LOGS_EXPORTER` is `otlp`. */
    exporters?: readonly (LogExporter | ExportFunction)[];
    /** The keys of the active baggage that are copied onto each record. */
    baggageKeys?: readonly string[];
    /** Records spans from the start, for code that uses the OpenTelemetry API itself. Default: from the first `withSpan`. */
    tracing?: boolean;
    /** The same for metrics. Default: from the first `makeMeter`. */
    metrics?: boolean;
    /** Lets an admin of the collector change levels for a while. Default true. */
    remoteLevels?: boolean;
    /** Holds each trace's records that are below their level, and logs them if the trace logs an error. Default false. */
    flightRecorder?: boolean | FlightRecorderOptions;
    /** On a serverless platform, its function that keeps the process running until a promise settles. */
    waitUntil?: WaitUntil;
}
/** A lifecycle manager whose records carry the service and the active span, and go to exporters. */
export declare class TelemetryManager extends LifecycleManager {
    #private;
    /** What describes this process. */
    readonly resource: Resource;
    constructor(options?: TelemetryOptions);
    /** The first streaming service among the exporters, also one that `LOGFERRY_URL` turned on. */
    get streaming(): TelemetryStreamingService | undefined;
    /** Sends every later record to an exporter too, which the manager then flushes and shuts down. */
    addTelemetrySink(exporter: LogExporter | ExportFunction): void;
    /** Takes the present values of the metrics along. */
    flush(limit?: TimeLimit): Promise<void>;
    shutdown(limit?: TimeLimit): Promise<ShutdownReport>;
}
/** Starts logging with telemetry. Loggers made before this call work from here on. */
export declare function startTelemetry(options?: TelemetryOptions): TelemetryManager;
