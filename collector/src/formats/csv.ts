// The web page also uses this for exports, so it must not depend on Node.
import { stringifyJson } from "@logferry/logging/portable";
import type { LogEntry } from "@logferry/telemetry";

// Spreadsheets run a cell that starts with one of these.
const FORMULA = /^[=+\-@\t\r]/;

/** The columns of an entry, in the order in which they are exported. */
export const ENTRY_COLUMNS = [
  "id",
  "timestamp",
  "source",
  "source_name",
  "session_id",
  "account_id",
  "level",
  "component",
  "message",
  "tag",
  "tenant",
  "trace_id",
  "span_id",
  "attributes",
  "resource",
] as const satisfies (keyof LogEntry)[];

/** A value as a cell shows it: text as it is, nothing for null, and anything else as JSON. */
export function cellText(value: unknown): string {
  return typeof value === "string" ? value : value === null || value === undefined ? "" : stringifyJson(value);
}

/** A value as a cell of CSV or TSV, which a spreadsheet will not run. */
export function csvCell(value: unknown): string {
  const text = typeof value === "string" && FORMULA.test(value) ? `'${value}` : cellText(value);
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
