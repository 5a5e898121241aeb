import type { LogRecord, Severity, TimeLimit } from "../../logging/index.js";
import type { RemoteControl } from "../remote/remote-control.js";
import type { Resource } from "../resource/resource.js";
/** What an exporter learns when it is added. */
export interface ExporterContext {
    readonly resource: Resource;
    /** For Logferry's streaming service, which passes on what its collector asks. */
    readonly remoteControl?: RemoteControl;
}
/** Sends records somewhere. A failure in one exporter reaches neither the application nor other exporters. */
export interface LogExporter {
    /** Takes one record. May return a promise. */
    exportRecord(record: LogRecord): unknown;
    /** Passes on what it holds. May return a promise. */
    flush(limit?: TimeLimit): unknown;
    /** Flushes and frees its resources. May return a promise, and a {@link ShutdownReport}. */
    shutdown(limit?: TimeLimit): unknown;
    /** How many records have not reached their destination. It is asked when the shutdown fails or takes too long. */
    countPending?(): number;
    /** Takes the record's JSON line, with its newline, in place of `exportRecord`. That saves parsing it. */
    exportLine?(line: string, severity?: Severity): void;
    /** Saves what it holds before returning. Called on `fatal` and at exit. */
    flushSync?(): void;
    /** Frees what it holds open, because a newer manager now gets the records. More may come if that one shuts down. */
    onSuperseded?(): void;
    /** Called once, before the first record. */
    start?(context: ExporterContext): void;
}
/** An exporter that needs no flush or shutdown, given as its `exportRecord`. */
export type ExportFunction = (record: LogRecord) => unknown;
