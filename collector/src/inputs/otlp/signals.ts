import { parseSpanId, parseTraceId } from "@logferry/logging/internal";
import type { MetricType, SpanEntry } from "@logferry/telemetry";
import { BadRecord, orBadRecord } from "../../formats/parsed-record.js";
import { storableJson, storableName } from "../../ingest/draft.js";
import { type SignalDraft, Signals } from "../../ingest/submission.js";
import { microsOfNanos } from "../../time/micros.js";
import { storableText } from "../../values/text.js";
import { decodeRequest, type Message } from "./decode.js";
import { itemsByResource, listOf } from "./envelope.js";

const KINDS: SpanEntry["kind"][] = ["unspecified", "internal", "server", "client", "producer", "consumer"];
const STATUSES: SpanEntry["status"][] = ["unset", "ok", "error"];
const TEMPORALITIES = [undefined, "delta", "cumulative"];
const TYPES: MetricType[] = ["gauge", "sum", "histogram", "exponential_histogram", "summary"];

/** Each span of a traces request, or why it cannot be stored. */
export function readSpans(request: Message): (SignalDraft | BadRecord)[] {
  return itemsByResource(request, "spans").flatMap(({ resource, items }) =>
    items.map(({ scope, item }) => orBadRecord(() => readSpan(item, scope, resource))),
  );
}

/** Each point of a metrics request, or why it cannot be stored. */
export function readPoints(request: Message): (SignalDraft | BadRecord)[] {
  return itemsByResource(request, "metrics").flatMap(({ resource, items }) =>
    items.flatMap(({ scope, item }) => {
      const type = TYPES.find((candidate) => candidate in item);
      if (!type) return [];
      const { name, unit, description, metadata } = item;
      const { data_points: _, aggregation_temporality, ...kind } = item[type] as Message;
      const shared = {
        description,
        metadata,
        scope,
        temporality: TEMPORALITIES[Number(aggregation_temporality)],
        ...kind,
      };
      return listOf(item[type] as Message, "data_points").map((point) =>
        orBadRecord(() => readPoint(point, { name: name as string, unit: unit as string, type }, shared, resource)),
      );
    }),
  );
}

/** The spans or points in a line of a batch. They are stored or rejected together, as one record. */
export function readSignalLine(line: string): Signals | BadRecord {
  try {
    const drafts = line.startsWith('{"resourceSpans"')
      ? readSpans(decodeRequest("TracesRequest", line))
      : readPoints(decodeRequest("MetricsRequest", line));
    return drafts.find((draft) => draft instanceof BadRecord) ?? new Signals(drafts as SignalDraft[]);
  } catch (error) {
    return new BadRecord((error as Error).message);
  }
}

function readSpan(span: Message, scope: Message, resource: Message | undefined): SignalDraft {
  const { trace_id, span_id, parent_span_id, name = "", kind, status = {}, attributes = {}, ...rest } = span;
  const { code, message: status_message } = status as Message;
  const traceId = parseTraceId(trace_id);
  const spanId = parseSpanId(span_id);
  if (!traceId || !spanId)
    throw new BadRecord("A span needs a trace id of 16 bytes and a span id of 8, in hex in JSON.");
  const { start_time_unix_nano: start, end_time_unix_nano: end = start } = rest as Record<string, string | undefined>;
  if (!start || !end) throw new BadRecord("A span needs a start time.");
  const columns = {
    trace_id: traceId,
    span_id: spanId,
    parent_span_id: parseSpanId(parent_span_id) ?? null,
    name: storableText(String(name)),
    kind: KINDS[Number(kind)] ?? "unspecified",
    status: STATUSES[Number(code)] ?? "unset",
    duration_ms: Math.max(Number(BigInt(end) - BigInt(start)), 0) / 1e6,
    attributes: storableJson(attributes as Message),
    detail: storableJson({ ...rest, status_message, scope }),
  };
  return { table: "spans", resource, timestamp: microsOfNanos(start) ?? 0, columns };
}

function readPoint(
  point: Message,
  metric: { name?: string; unit?: string; type: MetricType },
  shared: Message,
  resource: Message | undefined,
): SignalDraft {
  const { attributes = {}, as_double, as_int, ...rest } = point;
  const name = storableName("metric's name", metric.name);
  const timestamp = microsOfNanos(rest.time_unix_nano);
  const value = as_double ?? as_int;
  if (!name || timestamp === undefined) throw new BadRecord("A metric needs a name, and each of its points a time.");
  // Senders do not keep their attributes in one order, and the series must not depend on it.
  const sorted = Object.fromEntries(Object.entries(attributes as Message).sort(([a], [b]) => (a < b ? -1 : 1)));
  const columns = {
    name,
    type: metric.type,
    unit: storableName("metric's unit", metric.unit) ?? "",
    value: Number.isFinite(Number(value)) ? Number(value) : null,
    attributes: storableJson(sorted),
    detail: storableJson({ value, ...rest, ...shared }),
  };
  return { table: "metric_points", resource, timestamp, scope: String((shared.scope as Message).name), columns };
}
