import type { LogRecord, Severity, ShutdownReport, TimeLimit } from "../../logging/index.js";
import type { ExporterContext, LogExporter } from "../exporting/exporter.js";
import type { StreamingStats } from "../protocol/clients.js";
import { type StreamingOptions } from "./options.js";
/** Sends records to a collector, exactly once, through a spool that outlives the process. */
export declare class TelemetryStreamingService implements LogExporter, AsyncDisposable {
    #private;
    constructor(options?: StreamingOptions);
    /** Opens the spool and connects. `startTelemetry` calls this; without it, the first record or flush does. */
    start(context?: ExporterContext): void;
    exportRecord(record: LogRecord): void;
    /** With the severity `error` or `fatal`, the record does not wait for its batch to fill. */
    exportLine(line: string, severity?: Severity): void;
    /** Sends what has been logged, without waiting for its batch to fill or for the answer. */
    sendNow(): void;
    /** Puts every record in the spool before returning. */
    flushSync(): void;
    /**
     * Resolves when every record so far is acknowledged. If the collector is away or the time runs out, it resolves
     * with the records synced to the spool, where they survive a power cut; `stats()` tells which.
     */
    flush({ timeoutMs }?: TimeLimit): Promise<void>;
    /**
     * Delivers what it has, and then lets go of its connection and its spool. It keeps them if more records have come
     * meanwhile, or if some that are only in memory could not be delivered.
     */
    onSuperseded(): void;
    /** Flushes and disconnects. What is still pending stays in the spool for the next run. */
    shutdown({ timeoutMs }?: TimeLimit): Promise<ShutdownReport>;
    [Symbol.asyncDispose](): Promise<void>;
    countPending(): number;
    stats(): StreamingStats;
}
/** Whether an exporter is a streaming service, of this copy of Logferry or of another. */
export declare function isStreamingService(exporter: LogExporter): exporter is TelemetryStreamingService;
