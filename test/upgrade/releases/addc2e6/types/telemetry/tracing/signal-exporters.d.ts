import type { ExportResult } from "@opentelemetry/core";
import type { PushMetricExporter, ResourceMetrics } from "@opentelemetry/sdk-metrics";
import type { ReadableSpan, SpanExporter } from "@opentelemetry/sdk-trace-base";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
/** The telemetry managers that have not shut down, oldest first. */
export declare const liveManagers: {
    readonly streaming: TelemetryStreamingService | undefined;
    redacts(path: string): boolean;
}[];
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
export declare class StreamingSpanExporter extends SignalExporter implements SpanExporter {
    export(spans: ReadableSpan[], done: (result: ExportResult) => void): void;
}
/** For an application's own OpenTelemetry SDK: sends its metrics through Logferry's spool and stream. */
export declare class StreamingMetricExporter extends SignalExporter implements PushMetricExporter {
    export({ resource, scopeMetrics }: ResourceMetrics, done: (result: ExportResult) => void): void;
}
export {};
