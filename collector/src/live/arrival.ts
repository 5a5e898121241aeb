import { parseJson, stringifyJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { idOf, type Row } from "../store/row.js";
import { parseIso } from "../time/known-formats.js";
import { type Micros, toIso } from "../time/micros.js";
import { Zone } from "../time/zone.js";

const OVERHEAD_BYTES = 400;

/** An entry that has just been stored. Most are never shown to anyone, so its JSON is parsed only when needed. */
export interface Arrival {
  readonly time: Micros;
  /** Its approximate size in memory. */
  readonly bytes: number;
  readonly columns: Omit<LogEntry, "id" | "timestamp" | "attributes" | "resource">;
  entry(): LogEntry;
}

/**
 * Caches the entry parsed last, which each condition of a query reads. Caching all would break the feed's memory limit.
 */
let latest: { row: Row; entry: LogEntry } | undefined;

/** The arrivals of rows that this collector has committed. */
export function arrivalsOfRows(rows: readonly Row[]): Arrival[] {
  // A batch's rows share one resource, which stays in memory as long as its last row. So that row is charged for it.
  return rows.map((row, index) => {
    const isLastOfBatch = row.origin !== rows[index + 1]?.origin;
    return arrivalOfRow(row, isLastOfBatch ? (row.origin.resource?.json.length ?? 0) : 0);
  });
}

/** The arrival of one row. `sharedBytes` is shared memory that is charged to this row. */
export function arrivalOfRow(row: Row, sharedBytes: number): Arrival {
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
  const parseEntry = () => ({
    id: idOf(row),
    timestamp: toIso(timestamp),
    ...columns,
    attributes: parse(attributes),
    resource: parse(origin.resource?.json),
  });
  return {
    time: timestamp,
    bytes: OVERHEAD_BYTES + message.length + attributes.length + sharedBytes,
    columns,
    entry() {
      if (latest?.row !== row) latest = { row, entry: parseEntry() };
      return latest.entry;
    },
  };
}

/** The arrival of an entry that another collector has committed. */
export function arrivalOfEntry(entry: LogEntry): Arrival {
  const bytes = OVERHEAD_BYTES + entry.message.length + stringifyJson([entry.attributes, entry.resource]).length;
  return { time: parseIso(entry.timestamp, Zone.utc) ?? 0, bytes, columns: entry, entry: () => entry };
}
