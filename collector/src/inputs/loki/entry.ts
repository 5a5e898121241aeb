import type { Severity } from "@logferry/logging";
import { parseSpanId, parseTraceId } from "@logferry/logging/internal";
import type { Profile } from "../../formats/format.js";
import { Fields } from "../../formats/json/fields.js";
import { levelOfWord } from "../../formats/level-words.js";
import { BadRecord, orBadRecord, type ParsedRecord } from "../../formats/parsed-record.js";
import { profileOf } from "../../formats/profile.js";
import { NO_PROFILE } from "../../formats/read-formats.js";
import { readEntryText } from "../../formats/read-line.js";
import { type Draft, toDraft } from "../../ingest/draft.js";
import type { Steps } from "../../load/time-slices.js";
import { microsOfNanos } from "../../time/micros.js";
import { TimeReader } from "../../time/time-reader.js";
import { isObject } from "../../values/json.js";
import { readSentRecord } from "../long-records/reading-thread.js";
import { decodeEntry } from "./decode.js";

const LEVEL_LABELS = ["level", "detected_level", "severity"];
// Limits the sample for format detection, which is parsed in one step and then parsed again for its records.
const PROFILED_BYTES = 16 * 1024;

/** What an entry inherits from its stream. */
export interface EntryContext {
  readonly isJson: boolean;
  readonly level: Severity | undefined;
  readonly profile: Profile;
}

/** The level that a stream's labels name. */
export function levelOfLabels(labels: Record<string, unknown>): Severity | undefined {
  return LEVEL_LABELS.map((name) => asLevel(labels[name])).find(Boolean);
}

/** Detects the format of a stream's lines from its first entries. */
export function profileOfEntries(entries: Iterable<Buffer>, isJson: boolean): Profile {
  const lines: string[] = [];
  let room = PROFILED_BYTES;
  for (const bytes of entries) {
    room -= bytes.length;
    if (room < 0) break;
    const entry = orBadRecord(() => decodeEntry(bytes, isJson));
    const line: unknown = Array.isArray(entry) ? entry[1] : undefined;
    // JSON needs no format detection.
    if (typeof line === "string" && !line.startsWith("{")) lines.push(line.split("\n", 1)[0] ?? "");
  }
  return lines.length === 0 ? NO_PROFILE : profileOf(lines, { times: TimeReader.utc });
}

/** The draft of an entry of any length, or the reason why there is none. */
export function readEntryInSteps(bytes: Buffer, context: EntryContext): Steps<Draft | BadRecord> {
  return readSentRecord(import.meta.url, readEntry, bytes, context);
}

/** The synchronous form of {@link readEntryInSteps}. The worker thread also calls it. */
export function readEntry(bytes: Buffer, context: EntryContext): Draft | BadRecord {
  return orBadRecord(() => toDraft(recordOf(decodeEntry(bytes, context.isJson), context)));
}

/** The line is read as `logferry ship` would read it. The entry's time, labels and metadata override the line's. */
function recordOf(entry: unknown, { level: streamLevel, profile }: EntryContext): ParsedRecord {
  const [nanos, line, metadata] = Array.isArray(entry) ? entry : [];
  if (typeof nanos === "object" || !/^\d{1,20}$/.test(String(nanos)) || typeof line !== "string") {
    throw new BadRecord('An entry must be ["<nanoseconds>", "<line>"], with optional metadata after.');
  }
  // The entry has its own timestamp, so an ambiguous time in its line is harmless.
  const { record } = readEntryText(line, { times: TimeReader.utc.tolerant, lenient: true, profile });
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
