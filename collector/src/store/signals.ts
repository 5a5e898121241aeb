import type { MetricInfo, MetricPoint, SpanEntry, TraceSummary } from "@logferry/telemetry";
import type { Micros } from "../time/micros.js";
import type { Position, Range } from "./reader.js";
import type { Origin } from "./row.js";
import type { FoundPage } from "./signal-entries.js";

/** The columns that are a span's own. Its JSON columns are text. */
export type SpanColumns = Pick<
  SpanEntry,
  "trace_id" | "span_id" | "parent_span_id" | "name" | "kind" | "status" | "duration_ms"
> & {
  attributes: string;
  detail: string;
};

/** The columns that are a metric point's own. Its JSON columns are text. */
export type PointColumns = Pick<MetricPoint, "series_id" | "name" | "type" | "unit"> & {
  /** Null unless it is finite. */
  value: number | null;
  attributes: string;
  detail: string;
};

/** A span or a metric point that is ready for a store. */
export type SignalRow = {
  readonly origin: Origin;
  /** A hash of the content, so that a resend has the same id over any protocol. */
  readonly id: string;
  readonly timestamp: Micros;
  readonly sourceName: string;
} & (
  | { readonly table: "spans"; readonly columns: SpanColumns }
  | { readonly table: "metric_points"; readonly columns: PointColumns }
);

/** A request for spans, newest first. Every condition that is given must hold. */
export interface SpansRequest extends Range {
  readonly traceIds?: readonly string[];
  readonly sourceName?: string | undefined;
  readonly name?: string | undefined;
  readonly failed?: boolean | undefined;
  readonly minDurationMs?: number | undefined;
  readonly maxDurationMs?: number | undefined;
  readonly limit: number;
}

/** A request for a table's rows, oldest first. */
export interface ScanRequest extends Range {
  readonly table: SignalRow["table"];
  readonly after?: Position | undefined;
  readonly limit: number;
}

/** A page of spans or points, as the parts of its SQL. */
export interface SignalsPage {
  readonly table: string;
  readonly columns: string;
  readonly where: string;
  readonly order: "timestamp, id" | "timestamp DESC, id DESC";
  readonly limit: number;
}

/** A request for one metric's points, oldest first. */
export interface PointsRequest extends Omit<ScanRequest, "table"> {
  readonly name: string;
  readonly sourceName?: string | undefined;
}

/** Where spans and metric points live, for as long as entries do. */
export interface SignalStore {
  /** As `LogWriter.prepare`. */
  prepare?(rows: readonly SignalRow[]): Promise<unknown> | undefined;
  /** Commits durably the rows whose timestamp and id are not stored yet. */
  append(rows: readonly SignalRow[]): Promise<void>;
  /** Like every page, it ends early at the limit of bytes. */
  findSpans(request: SpansRequest): Promise<{ spans: SpanEntry[]; hasMore: boolean }>;
  /** The ids of the traces with the newest spans that match. */
  findTraceIds(request: SpansRequest): Promise<string[]>;
  /** A summary of all the spans that each of some traces has in a range, in the order of the ids. */
  summariseTraces(range: Range, traceIds: readonly string[]): Promise<TraceSummary[]>;
  findPoints(request: PointsRequest): Promise<{ points: MetricPoint[]; next: Position | undefined }>;
  listMetrics(range: Range): Promise<MetricInfo[]>;
  /** Rows with all their own columns, for a copy. */
  scan(request: ScanRequest): Promise<FoundPage>;
}

/** A row's columns by name, as the stores' tables have them. */
export function columnsOf({ origin, id, sourceName, columns }: SignalRow) {
  const { tenant, sessionId, accountId, resource } = origin;
  return {
    id,
    tenant,
    session_id: sessionId,
    account_id: accountId,
    resource_id: resource?.id ?? null,
    source_name: sourceName,
    ...columns,
  };
}
