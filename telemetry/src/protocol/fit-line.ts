import type { LogRecord } from "@logferry/logging";
import { parseJson, stringifyJson } from "@logferry/logging/portable";
import { MAX_RECORD_BYTES } from "./limits.js";
import { isSignalLine } from "./signals.js";

/** The attribute that marks a truncated record, and holds its original length. */
export const TRUNCATED_KEY = "logferry.truncated_from_bytes";

/** Returns a line that fits the record size limit. If needed, it truncates the longest values and marks the record. */
export function fitLine(line: string): string {
  // A UTF-16 unit is at most three bytes, so most lines need no measuring.
  if (line.length * 3 <= MAX_RECORD_BYTES) return line;
  const bytes = byteLength(line);
  if (bytes <= MAX_RECORD_BYTES) return line;

  // A span keeps its shape. One that is too large even so is stored as a log record, which shows that it was cut.
  for (const max of isSignalLine(line) ? [65_536, 4096, 256] : []) {
    const shorter = `${JSON.stringify(JSON.parse(line), (_key, value) => (typeof value === "string" ? shorten(value, max) : value))}\n`;
    if (byteLength(shorter) <= MAX_RECORD_BYTES) return shorter;
  }
  const { attributes = {}, ...envelope } = parseJson(line) as LogRecord;
  const build = (max: number, kept: object) =>
    `${stringifyJson({ ...cut(envelope, max), attributes: { ...cut(kept, max), [TRUNCATED_KEY]: bytes } })}\n`;
  for (let max = MAX_RECORD_BYTES / 2; max >= 100; max /= 4) {
    const shorter = build(max, attributes);
    if (byteLength(shorter) <= MAX_RECORD_BYTES) return shorter;
  }
  return build(10_000, {});
}

/** Replaces each value that is longer than `max` characters by the start of its text. */
function cut(values: object, max: number): object {
  return Object.fromEntries(
    Object.entries(values).map(([key, value]) => {
      const text = typeof value === "string" ? value : stringifyJson(value);
      return [key, text.length > max ? shorten(text, max) : value];
    }),
  );
}

/** The start of a text that is longer than `max` characters, with an ellipsis after it. */
export function shorten(text: string, max: number): string {
  return text.length > max ? `${text.slice(0, max).toWellFormed()}…` : text;
}

/** The length of a text in UTF-8. */
export function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}
