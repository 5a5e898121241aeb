import { type Environment } from "../../logging/internal.js";
declare const PROTOCOLS: readonly ["http/protobuf", "http/json"];
/** Where and how an OTLP exporter sends. An option that is left out comes from `OTEL_EXPORTER_OTLP_*`. */
export interface OtlpOptions {
    /** The whole address. Default `http://localhost:4318/v1/logs`. */
    url?: string;
    /** Default `http/protobuf`. */
    protocol?: (typeof PROTOCOLS)[number];
    /** Default `none`. */
    compression?: "gzip" | "none";
    headers?: Readonly<Record<string, string>>;
    /** For one request. Default 10,000. */
    timeoutMs?: number;
    /** The most records in a request. Default 512. */
    batchSize?: number;
    /** The longest that a record waits for its batch to fill. Default 1000. */
    flushIntervalMs?: number;
    /** The most that waits in memory. Past it the oldest records go. Default 64 MB. */
    maxQueueBytes?: number;
}
/** A checked {@link OtlpOptions}. */
export type OtlpSettings = ReturnType<typeof readOtlpOptions>;
/** Checks the options. As OpenTelemetry has it, a bad variable is no error, but is ignored with a warning. */
export declare function readOtlpOptions(options: OtlpOptions, environment?: Environment): {
    url: URL;
    protocol: "http/json" | "http/protobuf";
    compression: string;
    timeoutMs: number;
    headers: {
        [x: string]: string;
    };
    tls: {
        ca: Buffer<ArrayBufferLike> | undefined;
        cert: Buffer<ArrayBufferLike> | undefined;
        key: Buffer<ArrayBufferLike> | undefined;
    };
    batchSize: number;
    flushIntervalMs: number;
    maxQueueBytes: number;
};
export {};
