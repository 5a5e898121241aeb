import { SEVERITY_NUMBERS, severityOfNumber } from "@logferry/logging";
import { parseSpanId, parseTraceId, stringifyJson } from "@logferry/logging/internal";
import { levelOfWord } from "../../formats/level-words.js";
import { type BadRecord, orBadRecord } from "../../formats/parsed-record.js";
import { checkAttributeCount, type Draft, toDraft } from "../../ingest/draft.js";
import type { Submission } from "../../ingest/submission.js";
import type { Steps } from "../../load/time-slices.js";
import { microsOfNanos } from "../../time/micros.js";
import type { RequestBudget } from "../request-budget.js";
import type { Message } from "./decode.js";
import {
  decodeItem,
  type ExportBody,
  type ItemContext,
  type ItemReader,
  layersOf,
  prefixed,
  readExport,
} from "./envelope.js";
import { unreadableId } from "./scalars.js";

const LOGS: ItemReader<Draft> = {
  layers: layersOf("LogsRequest", [["resourceLogs"], ["scopeLogs"], ["logRecords"]]),
  moduleUrl: import.meta.url,
  read: readLogRecord,
};

/** A submission for each resource of a logs request. */
export function* submissionsOfLogs(
  body: ExportBody,
  budget: RequestBudget,
  producerId: string | undefined,
): Steps<Submission[]> {
  let sequence = 0;
  return (yield* readExport(body, LOGS, budget)).map(({ resource, records }) => {
    sequence += records.length;
    return { producerId, firstSequence: sequence - records.length, resource, records };
  });
}

/** The draft of a log record, or the reason why there is none. */
export function readLogRecord(bytes: Buffer, itemContext: ItemContext): Draft | BadRecord {
  return orBadRecord(() => draftOf(decodeItem(bytes, itemContext), itemContext));
}

/** Fields with no column of their own become attributes under `otel.`, unless a column already implies them. */
function draftOf(record: Message, { scope: { name, ...scope } }: ItemContext): Draft {
  const { time_unix_nano, severity_number, severity_text, body, attributes, trace_id, span_id, event_name, ...rest } =
    record;
  const level = severityOfNumber(Number(severity_number)) ?? levelOfWord(String(severity_text)) ?? "info";
  const isText = typeof body === "string" || body === undefined || body === null;
  const attributeCount = Object.keys(attributes ?? {}).length;
  checkAttributeCount(attributeCount);
  const { tag, ...others } = (attributes ?? {}) as Message;
  const extras = {
    ...rest,
    observed_time_unix_nano:
      time_unix_nano && time_unix_nano !== rest.observed_time_unix_nano ? rest.observed_time_unix_nano : undefined,
    severity_number: severity_number === SEVERITY_NUMBERS[level] ? undefined : severity_number,
    severity_text: severity_text === level.toUpperCase() ? undefined : severity_text,
    body: isText ? undefined : body,
    trace_id: unreadableId(trace_id, parseTraceId),
    span_id: unreadableId(span_id, parseSpanId),
  };
  const parsed = {
    timestamp: microsOfNanos(time_unix_nano ?? rest.observed_time_unix_nano),
    level,
    message: isText ? String(body ?? event_name ?? "") : stringifyJson(body),
    component: name as string | undefined,
    tag: typeof tag === "string" ? tag : undefined,
    traceId: parseTraceId(trace_id),
    spanId: parseSpanId(span_id),
    attributes: {
      ...prefixed("otel.", extras),
      ...prefixed("otel.scope.", scope),
      ...prefixed("event.", { name: event_name }),
      ...(typeof tag === "string" && tag !== "" ? others : (attributes as Message)),
    },
  };
  return toDraft(parsed, attributeCount);
}
