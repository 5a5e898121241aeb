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

const TRACE_ID = /^(?!0{32})[0-9a-f]{32}$/i;
const SPAN_ID = /^(?!0{16})[0-9a-f]{16}$/i;

/** A trace id in lower case, or undefined unless the value is 32 hex digits, not all zero. */
export function parseTraceId(value: unknown): string | undefined {
  return typeof value === "string" && TRACE_ID.test(value) ? value.toLowerCase() : undefined;
}

/** A span id in lower case, or undefined unless the value is 16 hex digits, not all zero. */
export function parseSpanId(value: unknown): string | undefined {
  return typeof value === "string" && SPAN_ID.test(value) ? value.toLowerCase() : undefined;
}
