import type { Severity } from "./severity.js";
/** A record as an object. Its JSON text is the line that files, the spool and frames carry. */
export interface LogRecord {
    /** ISO 8601, in UTC. */
    timestamp: string;
    severity: Uppercase<Severity>;
    body: string;
    /** The channel. */
    logger?: string;
    trace_id?: string;
    span_id?: string;
    service?: string;
    tag?: string;
    /** The caller's fields. An integer beyond 2^53 is a `bigint`. */
    attributes?: Record<string, unknown>;
}
/** A trace id in lower case, or undefined unless the value is 32 hex digits, not all zero. */
export declare function parseTraceId(value: unknown): string | undefined;
/** A span id in lower case, or undefined unless the value is 16 hex digits, not all zero. */
export declare function parseSpanId(value: unknown): string | undefined;
