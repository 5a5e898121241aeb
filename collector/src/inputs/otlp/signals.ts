import { parseSpanId, parseTraceId } from "@logferry/logging/internal";
import type { MetricType, SpanEntry } from "@logferry/telemetry";
import { CollectorError } from "@logferry/telemetry";
import { BadRecord, orBadRecord } from "../../formats/parsed-record.js";
import { checkAttributeCount, storableJson, storableName } from "../../ingest/draft.js";
import { type SignalDraft, Signals } from "../../ingest/submission.js";
import type { Steps } from "../../load/time-slices.js";
import { microsOfNanos } from "../../time/micros.js";
import { storableText } from "../../values/text.js";
import type { RequestBudget } from "../request-budget.js";
import type { Message } from "./decode.js";
import { decodeItem, type ExportBody, type ItemContext, type ItemReader, layersOf, readExport } from "./envelope.js";
import { unreadableId } from "./scalars.js";

const KINDS: SpanEntry["kind"][] = ["unspecified", "internal", "server", "client", "producer", "consumer"];
const STATUSES: SpanEntry["status"][] = ["unset", "ok", "error"];
const TEMPORALITIES = [undefined, "delta", "cumulative"];
const TYPES: MetricType[] = ["gauge", "sum", "histogram", "exponential_histogram", "summary"];

/** Reads each span of a traces request as a record of its own. */
export const SPANS: ItemReader<Signals> = {
  layers: layersOf("TracesRequest", [["resourceSpans"], ["scopeSpans"], ["spans"]]),
  moduleUrl: import.meta.url,
  read: readSpan,
};

/** Reads each point of a metrics request as a record of its own. */
export const POINTS: ItemReader<Signals> = {
  layers: layersOf("MetricsRequest", [
    ["resourceMetrics"],
    ["scopeMetrics"],
    ["metrics"],
    ["gauge", "sum", "histogram", "exponentialHistogram", "summary"],
    ["dataPoints"],
  ]),
  moduleUrl: import.meta.url,
  read: readPoint,
};

/** Each span or point of a request, or why it cannot be stored. */
export function* readSignals(
  body: ExportBody,
  reader: ItemReader<Signals>,
  budget: RequestBudget,
): Steps<(Signals | BadRecord)[]> {
  const all: (Signals | BadRecord)[] = [];
  for (const { resource, records } of yield* readExport(body, reader, budget)) {
    for (const record of records) {
      all.push(
        record instanceof Signals ? new Signals(record.drafts.map((draft) => ({ ...draft, resource }))) : record,
      );
      yield;
    }
  }
  return all;
}

/** The spans or points in a line of a batch. They are stored or rejected together, as one record. */
export function* readSignalLine(line: string, budget: RequestBudget): Steps<Signals | BadRecord> {
  const reader = line.startsWith('{"resourceSpans"') ? SPANS : POINTS;
  try {
    const records = yield* readSignals({ bytes: Buffer.from(line), encoding: "JSON" }, reader, budget);
    const bad = records.find((record) => record instanceof BadRecord);
    return bad ?? new Signals((records as Signals[]).flatMap(({ drafts }) => drafts));
  } catch (error) {
    // Overload is temporary, so the sender must keep the batch and retry.
    if (!(error instanceof CollectorError) || error.code === "overloaded") throw error;
    return new BadRecord(error.message);
  }
}

/** A span, still without its resource, or the reason why it cannot be stored. */
export function readSpan(bytes: Buffer, itemContext: ItemContext): Signals | BadRecord {
  return orBadRecord(() => new Signals([draftOfSpan(decodeItem(bytes, itemContext), itemContext)]));
}

/** A metric point, still without its resource, or the reason why it cannot be stored. */
export function readPoint(bytes: Buffer, itemContext: ItemContext): Signals | BadRecord {
  return orBadRecord(() => new Signals([draftOfPoint(decodeItem(bytes, itemContext), itemContext)]));
}

function draftOfSpan(span: Message, { scope }: ItemContext): SignalDraft {
  const { trace_id, span_id, parent_span_id, name = "", kind, status = {}, attributes = {}, ...rest } = span;
  const { code, message: status_message } = status as Message;
  const traceId = parseTraceId(trace_id);
  const spanId = parseSpanId(span_id);
  if (!traceId || !spanId)
    throw new BadRecord("A span needs a trace id of 16 bytes and a span id of 8, in hex or base64 in JSON.");
  const { start_time_unix_nano: start, end_time_unix_nano: end = start } = rest as Record<string, string | undefined>;
  if (!start || !end) throw new BadRecord("A span needs a start time.");
  checkAttributeCount(Object.keys(attributes as Message).length);
  const unreadable_parent_span_id = unreadableId(parent_span_id, parseSpanId);
  const columns = {
    trace_id: traceId,
    span_id: spanId,
    parent_span_id: parseSpanId(parent_span_id) ?? null,
    name: storableText(String(name)),
    kind: KINDS[Number(kind)] ?? "unspecified",
    status: STATUSES[Number(code)] ?? "unset",
    duration_ms: Math.max(Number(BigInt(end) - BigInt(start)), 0) / 1e6,
    attributes: storableJson(attributes as Message),
    detail: storableJson({ ...rest, status_message, scope, unreadable_parent_span_id }),
  };
  return { table: "spans", resource: undefined, timestamp: microsOfNanos(start) ?? 0, columns };
}

function draftOfPoint(point: Message, { metric = {}, scope }: ItemContext): SignalDraft {
  const { attributes = {}, as_double, as_int, ...rest } = point;
  const type = TYPES.find((candidate) => candidate in metric) as MetricType;
  const { aggregation_temporality, ...kind } = metric[type] as Message;
  const { description, metadata } = metric;
  const temporality = TEMPORALITIES[Number(aggregation_temporality)];
  const name = storableName("metric's name", metric.name as string | undefined);
  const timestamp = microsOfNanos(rest.time_unix_nano);
  const value = as_double ?? as_int;
  if (!name || timestamp === undefined) throw new BadRecord("A metric needs a name, and each of its points a time.");
  checkAttributeCount(Object.keys(attributes as Message).length);
  // Senders do not keep their attributes in one order, and the series must not depend on it.
  const sorted = Object.fromEntries(Object.entries(attributes as Message).sort(([a], [b]) => (a < b ? -1 : 1)));
  const columns = {
    name,
    type,
    unit: storableName("metric's unit", metric.unit as string | undefined) ?? "",
    value: Number.isFinite(Number(value)) ? Number(value) : null,
    attributes: storableJson(sorted),
    detail: storableJson({ value, ...rest, description, metadata, scope, temporality, ...kind }),
  };
  return { table: "metric_points", resource: undefined, timestamp, scope: String(scope.name), columns };
}
