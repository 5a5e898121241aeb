import { formatFields, painter } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { ENTRY_COLUMNS } from "../../formats/csv.js";
import { type Format, Printer } from "./printer.js";

const plain = painter(false, {});

/** Creates a printer for entries. A table has the main columns, and the other formats have all of them. */
export function entryPrinter(format: Format): {
  print(entries: readonly LogEntry[]): Promise<void>;
  end(): Promise<void>;
} {
  const brief = format === "table";
  const printer = new Printer(
    format,
    brief ? ["timestamp", "level", "service", "component", "message"] : ENTRY_COLUMNS,
  );
  const valuesOf = (entry: LogEntry) =>
    brief
      ? [entry.timestamp, entry.level, entry.source_name, entry.component, describe(entry)]
      : ENTRY_COLUMNS.map((column) => entry[column]);
  return { print: (entries) => printer.print(entries.map(valuesOf)), end: () => printer.end() };
}

function describe({ message, tag, trace_id, attributes }: LogEntry): string {
  const fields = formatFields({ tag: tag ?? undefined, trace_id: trace_id ?? undefined, ...attributes }, plain);
  return fields ? `${message}  ${fields}` : message;
}
