import { parseJson } from "@logferry/logging/internal";
import type { MetricPoint, SpanEntry } from "@logferry/telemetry";
import { mapInSlices } from "../load/time-slices.js";
import { toIso } from "../time/micros.js";
import type { Position } from "./reader.js";

/** The columns that spans and points share, as a store reads them: the time in microseconds, and JSON as text. */
export interface FoundSignal {
  id: string;
  timestamp: string;
  attributes: string;
  detail: string;
  resource: string | null;
}

/** A row as the API returns it: its columns, with the members of `detail` beside them. */
function entryOfSignal<Entry>({ id: _, timestamp, attributes, detail, resource, ...columns }: FoundSignal): Entry {
  const parsed = { attributes: parseJson(attributes), resource: parseJson(resource || "{}") };
  return { timestamp: toIso(Number(timestamp)), ...columns, ...(parseJson(detail) as object), ...parsed } as Entry;
}

/** The columns of a span that the API returns, besides those of {@link FoundSignal}. */
export const SPAN_COLUMNS =
  "trace_id, span_id, parent_span_id, name, kind, status, duration_ms, source_name, session_id, account_id";

/** The same for a metric point. */
export const POINT_COLUMNS = "name, type, unit, series_id, source_name, session_id, account_id";

/** A row of a page, which says whether another row that matches follows it. */
export type PagedSignal = FoundSignal & { has_next: boolean | number };

/** The rows that fit on a page, and the position of the last if there are more. */
export interface FoundPage {
  readonly rows: FoundSignal[];
  readonly next: Position | undefined;
}

/** The page that some rows make. */
export function pageOf(found: readonly PagedSignal[]): FoundPage {
  const last = found.at(-1);
  return {
    rows: found.map(({ has_next: _, ...row }) => row),
    next: last?.has_next ? { timestamp: Number(last.timestamp), id: last.id } : undefined,
  };
}

/** A page of spans as the API returns it. */
export async function spansOf({ rows, next }: FoundPage): Promise<{ spans: SpanEntry[]; hasMore: boolean }> {
  return { spans: await mapInSlices(rows, entryOfSignal<SpanEntry>), hasMore: next !== undefined };
}

/** A page of points as the API returns it. */
export async function pointsOf({
  rows,
  next,
}: FoundPage): Promise<{ points: MetricPoint[]; next: Position | undefined }> {
  return { points: await mapInSlices(rows, entryOfSignal<MetricPoint>), next };
}
