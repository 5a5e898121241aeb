import { type Level } from "../../logging/portable.js";
import type { StreamingStats } from "../protocol/clients.js";
/** How a page logs. */
export interface BrowserOptions {
    /** The collector, which must allow the page's origin. */
    url: string;
    /** A write token. Every visitor can read it. */
    token?: string;
    /** Default: the page's host name. */
    serviceName?: string;
    serviceVersion?: string;
    /** Default `info`. */
    severity?: Level;
    channels?: Readonly<Record<string, Level>>;
    /** Keys or dotted paths whose values are masked, at any depth. */
    redact?: readonly string[];
    /** Logs uncaught errors and unhandled rejections on the channel `window`. Default false. */
    captureErrors?: boolean;
    /** Default 100. */
    batchSize?: number;
    /** Default 5000. */
    flushIntervalMs?: number;
    /** The most that waits, counted in characters. Past it the oldest records go. Default 1,000,000. */
    maxQueueBytes?: number;
    /** Receives Logferry's own failures, each once. Default: `console.warn`. */
    onDiagnostic?: (message: string) => void;
}
/** A page's running telemetry. */
export interface BrowserTelemetry {
    setLevel(channel: string, level: Level): void;
    /** Resolves when every record so far is settled, or when the time runs out. */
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
/** Starts sending a page's records, and those that earlier pages of its origin left. */
export declare function startTelemetry(options: BrowserOptions): BrowserTelemetry;
