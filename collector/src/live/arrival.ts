import { parseJson, stringifyJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { idOf, type Row } from "../store/row.js";
import { type Micros, toIso } from "../time/micros.js";
import { parseIso } from "../time/spellings.js";
import { Zone } from "../time/zone.js";

const OVERHEAD_BYTES = 400;

/** An entry that has just been stored. Most are never shown to anyone, so its JSON is parsed only when needed. */
export interface Arrival {
  readonly time: Micros;
  /** About the memory that it takes. */
  readonly bytes: number;
  readonly columns: Omit<LogEntry, "id" | "timestamp" | "attributes" | "resource">;
  entry(): LogEntry;
}

/** The arrival of a row that this collector has committed. */
export function arrivalOfRow(row: Row): Arrival {
  const { origin, timestamp, sourceName, level, component, message, tag, traceId, spanId, attributes } = row;
  const columns = {
    source: origin.source,
    source_name: sourceName,
    session_id: origin.sessionId,
    account_id: origin.accountId,
    level,
    component,
    message,
    tag,
    tenant: origin.tenant,
    trace_id: traceId,
    span_id: spanId,
  };
  const parse = (json = "{}") => parseJson(json) as Record<string, unknown>;
  return {
    time: timestamp,
    bytes: OVERHEAD_BYTES + message.length + attributes.length,
    columns,
    entry: () => ({
      id: idOf(row),
      timestamp: toIso(timestamp),
      ...columns,
      attributes: parse(attributes),
      resource: parse(origin.resource?.json),
    }),
  };
}

/** The arrival of an entry that another collector has committed. */
export function arrivalOfEntry(entry: LogEntry): Arrival {
  const bytes = OVERHEAD_BYTES + entry.message.length + stringifyJson(entry.attributes).length;
  return { time: parseIso(entry.timestamp, Zone.utc) ?? 0, bytes, columns: entry, entry: () => entry };
}
