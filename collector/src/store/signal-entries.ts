import { parseJson } from "@logferry/logging/internal";
import type { MetricPoint } from "@logferry/telemetry";
import { toIso } from "../time/micros.js";
import type { Position } from "./store.js";

/** The columns that spans and points share, as a store reads them: the time in microseconds, and JSON as text. */
export interface FoundSignal {
  id: string;
  timestamp: string;
  attributes: string;
  detail: string;
  resource: string | null;
}

/** What a reader is given of a row: its columns, with the members of `detail` beside them. */
export function entryOfSignal<Entry>({
  id: _,
  timestamp,
  attributes,
  detail,
  resource,
  ...columns
}: FoundSignal): Entry {
  const parsed = { attributes: parseJson(attributes), resource: parseJson(resource || "{}") };
  return { timestamp: toIso(Number(timestamp)), ...columns, ...(parseJson(detail) as object), ...parsed } as Entry;
}

/** The columns that a reader is given of a span, beside those of {@link FoundSignal}. */
export const SPAN_COLUMNS =
  "trace_id, span_id, parent_span_id, name, kind, status, duration_ms, source_name, session_id, account_id";

/** The same of a metric point. */
export const POINT_COLUMNS = "name, type, unit, series_id, source_name, session_id, account_id";

/** A page of points, from the rows that a query with this limit found. */
export function pageOfPoints(
  found: readonly FoundSignal[],
  limit: number,
): { points: MetricPoint[]; next: Position | undefined } {
  const last = found[limit - 1];
  return {
    points: found.map(entryOfSignal<MetricPoint>),
    next: last && { timestamp: Number(last.timestamp), id: last.id },
  };
}
