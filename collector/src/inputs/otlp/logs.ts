import { SEVERITY_NUMBERS, severityOfNumber } from "@logferry/logging";
import { parseSpanId, parseTraceId, stringifyJson } from "@logferry/logging/internal";
import { levelOfWord } from "../../formats/level-words.js";
import { orBadRecord, type ParsedRecord } from "../../formats/parsed-record.js";
import { toDraft } from "../../ingest/draft.js";
import type { Submission } from "../../ingest/submission.js";
import { microsOfNanos } from "../../time/micros.js";
import type { Message } from "./decode.js";
import { itemsByResource, prefixed } from "./envelope.js";

/** A submission for each resource of a logs request. */
export function submissionsOfLogs(request: Message, producerId: string | undefined): Submission[] {
  let sequence = 0;
  return itemsByResource(request, "logs").map(({ resource, items }) => {
    const records = items.map(({ scope, item }) => orBadRecord(() => toDraft(readRecord(item, scope))));
    sequence += records.length;
    return { producerId, firstSequence: sequence - records.length, resource, records };
  });
}

/** What has no column goes under `otel.` among the attributes, unless a column implies it. */
function readRecord(record: Message, { name, ...scope }: Message): ParsedRecord {
  const { time_unix_nano, severity_number, severity_text, body, attributes, trace_id, span_id, event_name, ...rest } =
    record;
  const level = severityOfNumber(Number(severity_number)) ?? levelOfWord(String(severity_text)) ?? "info";
  const isText = typeof body === "string" || body === undefined || body === null;
  const { tag, ...others } = (attributes ?? {}) as Message;
  const extras = {
    ...rest,
    observed_time_unix_nano:
      time_unix_nano && time_unix_nano !== rest.observed_time_unix_nano ? rest.observed_time_unix_nano : undefined,
    severity_number: severity_number === SEVERITY_NUMBERS[level] ? undefined : severity_number,
    severity_text: severity_text === level.toUpperCase() ? undefined : severity_text,
    body: isText ? undefined : body,
  };
  return {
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
}
