import { parseSpanId, parseTraceId } from "@logferry/logging/internal";
import { withoutColours } from "../../formats/colours.js";
import { Fields } from "../../formats/fields.js";
import { levelOfWord } from "../../formats/level-words.js";
import { readInAnyFormat } from "../../formats/line-readers.js";
import { BadRecord, orBadRecord, type ParsedRecord } from "../../formats/parsed-record.js";
import { toDraft } from "../../ingest/draft.js";
import type { Submission } from "../../ingest/submission.js";
import { microsOfNanos } from "../../time/micros.js";
import { TimeReader } from "../../time/time-reader.js";
import { isObject } from "../../values/json.js";
import type { LokiStream } from "./push.js";

// The labels that can name the service, in nearly the order in which Loki tries them for its service_name.
const SERVICE_LABELS = ["service_name", "service", "app", "application", "app_name", "name", "container", "job"];
const LEVEL_LABELS = ["level", "detected_level", "severity"];

/** A submission for each stream, whose labels become the resource. */
export function submissionsOfPush(streams: readonly LokiStream[], producerId: string | undefined): Submission[] {
  let sequence = 0;
  return streams.map(({ labels, entries }) => {
    const service = SERVICE_LABELS.map((name) => labels[name]).find((value) => value && typeof value === "string") as
      | string
      | undefined;
    const records = entries.map((entry) => orBadRecord(() => toDraft(readEntry(entry, labels))));
    sequence += records.length;
    return { producerId, firstSequence: sequence - records.length, sourceName: service, resource: labels, records };
  });
}

/** The line is read as `logferry ship` would read it. The entry's time, labels and metadata override the line's. */
function readEntry(entry: unknown, labels: Record<string, unknown>): ParsedRecord {
  const [nanos, line, metadata] = Array.isArray(entry) ? entry : [];
  if (typeof nanos === "object" || !/^\d{1,20}$/.test(String(nanos)) || typeof line !== "string") {
    throw new BadRecord('An entry must be ["<nanoseconds>", "<line>"], with optional metadata after.');
  }
  const read = orBadRecord(() => readInAnyFormat(withoutColours(line), { times: TimeReader.utc, anyLevel: true }));
  const record: ParsedRecord = (read instanceof BadRecord ? undefined : read?.record) ?? {
    timestamp: undefined,
    level: "info",
    message: line,
    attributes: {},
  };
  const fields = new Fields(isObject(metadata) ? metadata : {});
  const asLevel = (value: unknown) => (typeof value === "string" ? levelOfWord(value) : undefined);
  const labelled =
    fields.take(LEVEL_LABELS, asLevel) ?? LEVEL_LABELS.map((name) => asLevel(labels[name])).find(Boolean);
  return {
    ...record,
    timestamp: microsOfNanos(String(nanos)) || undefined,
    level: labelled ?? record.level,
    traceId: fields.take(["trace_id", "traceid"], parseTraceId) ?? record.traceId,
    spanId: fields.take(["span_id", "spanid"], parseSpanId) ?? record.spanId,
    attributes: { ...record.attributes, ...fields.rest() },
  };
}
