import type { Severity } from "@logferry/logging";
import { parseSpanId, parseTraceId } from "@logferry/logging/internal";
import { withoutColours } from "../../formats/colours.js";
import { Fields } from "../../formats/fields.js";
import { levelOfWord } from "../../formats/level-words.js";
import { readInAnyFormat } from "../../formats/line-readers.js";
import { BadRecord, orBadRecord, type ParsedRecord } from "../../formats/parsed-record.js";
import { type Draft, toDraft } from "../../ingest/draft.js";
import type { Steps } from "../../load/time-slices.js";
import { microsOfNanos } from "../../time/micros.js";
import { TimeReader } from "../../time/time-reader.js";
import { isObject } from "../../values/json.js";
import { readSentRecord } from "../long-records/reading-thread.js";
import { decodeEntry } from "./decode.js";

const LEVEL_LABELS = ["level", "detected_level", "severity"];

/** What an entry's stream says about it. */
export interface EntryContext {
  readonly isJson: boolean;
  readonly level: Severity | undefined;
}

/** The level that a stream's labels name. */
export function levelOfLabels(labels: Record<string, unknown>): Severity | undefined {
  return LEVEL_LABELS.map((name) => asLevel(labels[name])).find(Boolean);
}

/** The draft of an entry of any length, or the reason why there is none. */
export function readEntryInSteps(bytes: Buffer, context: EntryContext): Steps<Draft | BadRecord> {
  return readSentRecord(import.meta.url, readEntry, bytes, context);
}

/** The same in one go. */
export function readEntry(bytes: Buffer, { isJson, level }: EntryContext): Draft | BadRecord {
  return orBadRecord(() => toDraft(recordOf(decodeEntry(bytes, isJson), level)));
}

/** The line is read as `logferry ship` would read it. The entry's time, labels and metadata override the line's. */
function recordOf(entry: unknown, streamLevel: Severity | undefined): ParsedRecord {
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
  const labelled = fields.take(LEVEL_LABELS, asLevel) ?? streamLevel;
  return {
    ...record,
    timestamp: microsOfNanos(String(nanos)) || undefined,
    level: labelled ?? record.level,
    traceId: fields.take(["trace_id", "traceid"], parseTraceId) ?? record.traceId,
    spanId: fields.take(["span_id", "spanid"], parseSpanId) ?? record.spanId,
    attributes: { ...record.attributes, ...fields.rest() },
  };
}

function asLevel(value: unknown): Severity | undefined {
  return typeof value === "string" ? levelOfWord(value) : undefined;
}
