import type { LogRecord, Severity, ShutdownReport, TimeLimit } from "../../logging/index.js";
import type { ExporterContext, LogExporter } from "../exporting/exporter.js";
import type { StreamingStats } from "../protocol/clients.js";
import { type OtlpOptions } from "./options.js";
/** Sends records to any OpenTelemetry collector, over OTLP/HTTP. They wait in memory, so a crash loses them. */
export declare class OtlpLogExporter implements LogExporter {
    #private;
    constructor(options?: OtlpOptions);
    start({ resource }: ExporterContext): void;
    exportRecord(record: LogRecord): void;
    exportLine(line: string, severity?: Severity): void;
    /** Resolves when every record so far is sent, or when the time runs out. */
    flush({ timeoutMs }?: TimeLimit): Promise<void>;
    shutdown(limit?: TimeLimit): Promise<ShutdownReport>;
    countPending(): number;
    stats(): StreamingStats;
}
