import type { Severity } from "./severity.js";
import { quote } from "./value.js";

/** The parts of a record that a caller's fields can supply. */
export interface RecordParts {
  tag: string | undefined;
  traceId: string | undefined;
  spanId: string | undefined;
  /** The members of `attributes` as JSON text, without the braces. */
  attributes: string;
}

const SEVERITY_TEXT: Record<Severity, string> = {
  trace: '","severity":"TRACE","body":',
  debug: '","severity":"DEBUG","body":',
  info: '","severity":"INFO","body":',
  warn: '","severity":"WARN","body":',
  error: '","severity":"ERROR","body":',
  fatal: '","severity":"FATAL","body":',
};

// Formatting a date costs as much as the rest of a record, so it is done once a millisecond.
let formattedAt = 0;
let opening = "";

/** An envelope member as text that `formatLine` can paste in, or nothing for an absent value. */
export function envelopeMember(key: string, value: string | undefined): string {
  return value ? `,"${key}":${quote(value)}` : "";
}

/** Formats a record as a line of JSON with the current time. `logger` and `service` come from `envelopeMember`. */
export function formatLine(severity: Severity, body: string, logger: string, service: string, parts: RecordParts) {
  const now = Date.now();
  if (now !== formattedAt) {
    formattedAt = now;
    opening = `{"timestamp":"${new Date(now).toISOString()}`;
  }
  let line = opening + SEVERITY_TEXT[severity] + quote(body) + logger;
  if (parts.traceId !== undefined) line += `,"trace_id":"${parts.traceId}"`;
  if (parts.spanId !== undefined) line += `,"span_id":"${parts.spanId}"`;
  line += service;
  if (parts.tag !== undefined) line += envelopeMember("tag", parts.tag);
  return parts.attributes === "" ? `${line}}\n` : `${line},"attributes":{${parts.attributes}}}\n`;
}
