import { type Level } from "../../logging/portable.js";
import type { StreamingStats } from "../protocol/clients.js";
/** How an edge or serverless function logs. The variables are read where the runtime has `process.env`. */
export interface EdgeOptions {
    /** The collector, or several with commas between. Default: `LOGFERRY_URL`. With none, records are printed. */
    url?: string;
    /** Default: `LOGFERRY_TOKEN`. */
    token?: string;
    /** Default: `OTEL_SERVICE_NAME`. */
    serviceName?: string;
    serviceVersion?: string;
    /** Default: `LOGFERRY_LEVEL`, or `info`. */
    severity?: Level;
    channels?: Readonly<Record<string, Level>>;
    /** Keys or dotted paths whose values are masked, at any depth. Default: `LOGFERRY_REDACT`. */
    redact?: readonly string[];
    /** The platform's function that keeps it running until a promise settles. It is given each delivery. */
    waitUntil?: (promise: Promise<unknown>) => void;
    /** How long a record below `error` waits for others to go with. Default 50. */
    flushIntervalMs?: number;
    /** The most that waits, counted in characters. Past it the oldest records go. Default 8,000,000. */
    maxQueueBytes?: number;
    /** Receives Logferry's own failures, each once. Default: `console.warn`. */
    onDiagnostic?: (message: string) => void;
}
/** A function's running telemetry. */
export interface EdgeTelemetry {
    setLevel(channel: string, level: Level): void;
    /** Resolves when every record so far is settled, when the collector stays away, or when the time runs out. */
    flush(limit?: {
        timeoutMs?: number;
    }): Promise<void>;
    shutdown(limit?: {
        timeoutMs?: number;
    }): Promise<{
        pending: number;
    }>;
    stats(): StreamingStats;
}
/** Starts sending records by `fetch`. Call it once, as the module loads. */
export declare function startTelemetry(options?: EdgeOptions): EdgeTelemetry;
