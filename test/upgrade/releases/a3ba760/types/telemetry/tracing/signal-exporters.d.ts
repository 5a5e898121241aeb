import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
declare const SUCCESS = 0;
declare const FAILED = 1;
/** The SDK's `ExportResult`. */
interface ExportResult {
    code: typeof SUCCESS | typeof FAILED;
    error?: Error;
}
/** Puts OTLP/JSON requests in a streaming service's spool, each as a line of its own. */
declare class SignalExporter {
    #private;
    /** Default: the streaming service of the telemetry manager in charge. */
    constructor(streaming?: TelemetryStreamingService);
    forceFlush(): Promise<void>;
    /** Flushes. The streaming service belongs to its manager, which shuts it down. */
    shutdown(): Promise<void>;
    protected spool<Item>(items: Item[], serialise: (item: Item) => Uint8Array | undefined, done: (result: ExportResult) => void): void;
}
/** For an application's own OpenTelemetry SDK: sends its spans through Logferry's spool and stream. */
export declare class StreamingSpanExporter extends SignalExporter {
    export(spans: object[], done: (result: ExportResult) => void): void;
}
/** For an application's own OpenTelemetry SDK: sends its metrics through Logferry's spool and stream. */
export declare class StreamingMetricExporter extends SignalExporter {
    export(resourceMetrics: object, done: (result: ExportResult) => void): void;
}
export {};
