import type { Severity } from "../record/severity.js";
/** Receives each record as one line of JSON, with its newline. */
export type SinkFunction = (line: string, severity: Severity) => void;
/** How long a flush or a shutdown may take. */
export interface TimeLimit {
    timeoutMs?: number;
}
/** What a shutdown left undone. */
export interface ShutdownReport {
    /** Records that had not reached their destination. */
    pending: number;
}
/** A destination for records. */
export interface Sink {
    /** Names the sink in diagnostics. */
    readonly name?: string;
    write: SinkFunction;
    /** Saves what it holds before returning. Called on `fatal` and at exit, when no later turn may come. */
    flushSync?(): void;
    /** Passes on what it holds. May return a promise. */
    flush?(limit: TimeLimit): unknown;
    /** Frees what it holds open, because a newer manager now gets the records. More may come if that one shuts down. */
    onSuperseded?(): void;
    /** Flushes and frees its resources. May return a promise, and a `ShutdownReport`. */
    shutdown?(limit: TimeLimit): unknown;
    /** How many records have not reached their destination. It is asked when the shutdown fails or takes too long. */
    countPending?(): number;
}
