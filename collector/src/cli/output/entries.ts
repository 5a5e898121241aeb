import { formatFields, painter } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { type Format, Printer } from "./printer.js";

const ALL_COLUMNS = [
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

const plain = painter(false, {});

/** Prints entries: every column for programs, and the few that matter for people. */
export function entryPrinter(format: Format): {
  print(entries: readonly LogEntry[]): Promise<void>;
  end(): Promise<void>;
} {
  const brief = format === "table";
  const printer = new Printer(format, brief ? ["timestamp", "level", "service", "component", "message"] : ALL_COLUMNS);
  const valuesOf = (entry: LogEntry) =>
    brief
      ? [entry.timestamp, entry.level, entry.source_name, entry.component, describe(entry)]
      : ALL_COLUMNS.map((column) => entry[column]);
  return { print: (entries) => printer.print(entries.map(valuesOf)), end: () => printer.end() };
}

function describe({ message, tag, trace_id, attributes }: LogEntry): string {
  const fields = formatFields({ tag: tag ?? undefined, trace_id: trace_id ?? undefined, ...attributes }, plain);
  return fields ? `${message}  ${fields}` : message;
}
