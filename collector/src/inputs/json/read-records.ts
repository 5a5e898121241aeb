// Parses the parts of a body that can hold many records: a JSON item, which may be an export, or a whole text log.
import { deserialize, serialize } from "node:v8";
import { readChunk } from "../../formats/chunk.js";
import { detectFormat, type LogOptions, SAMPLE_BYTES } from "../../formats/detect-format.js";
import type { Profile } from "../../formats/format.js";
import { readJson } from "../../formats/json/json.js";
import { BadRecord, orBadRecord, type ParsedRecord } from "../../formats/parsed-record.js";
import { START } from "../../formats/position.js";
import { withCarriedLine } from "../../formats/read-line.js";
import { type Draft, toDraft } from "../../ingest/draft.js";
import { checkRecordBytes } from "../../ingest/read-line.js";
import { sizeOf } from "../../ingest/submission.js";
import { LIMITS } from "../../limits/limits.js";
import type { Steps } from "../../load/time-slices.js";
import { AmbiguousTime } from "../../time/ambiguous-time.js";
import { TimeReader } from "../../time/time-reader.js";
import { Zone } from "../../time/zone.js";
import { isMostlyText } from "../long-records/long-line.js";
import { readInThread, SHORT_RECORD_LENGTH } from "../long-records/reading-thread.js";

const HINTS = { date: "Use ISO 8601, or pass time_format.", zone: "Use ISO 8601, or pass tz." };
const TOO_LARGE = `The records so far pass the limit of ${LIMITS.bodyRecords}, or of ${LIMITS.expandedBytes} bytes. Send them in parts.`;
// Deserializing cannot be interrupted, so the worker thread returns a long result in pages of this many records.
const PAGE_RECORDS = 1000;

/** A record of a body. It is plain data, so that it can come from a thread. */
export interface BodyRecord {
  readonly line: number;
  /** Its draft, or the reason why there is none. */
  readonly draft: Draft | string;
  readonly resource?: Record<string, unknown> | undefined;
  /** Whether no message was found, so that its whole text is used as the message. */
  readonly isWhole?: boolean;
}

/** What a thread needs to make the same `TimeReader`. */
interface TimeSettings {
  readonly zoneName: string;
  readonly format: string | undefined;
}

/** The options with which a body is read as a log. */
export function logOptionsOf(times: TimeReader, encoding: string | undefined): LogOptions {
  return { times, encoding, lenient: true, hints: HINTS };
}

/** Parses one JSON item into records. `profile` is called only if the item embeds a line that a program printed. */
export function* readItem(text: string, line: number, times: TimeReader, profile: () => Profile): Steps<BodyRecord[]> {
  if (text.length <= SHORT_RECORD_LENGTH) return recordsOfItem(text, line, times, profile);
  yield;
  const tooLong = checkRecordBytes(Buffer.byteLength(text));
  if (tooLong) return [{ line, draft: tooLong.message }];
  if (isMostlyText(text)) return recordsOfItem(text, line, times, profile);
  const context = { line, times: timeSettingsOf(times), profile: profile() };
  return yield* fromPages(yield* readInThread(import.meta.url, pagesOfItem, text, context));
}

/** The records of a log in any format that `ship` reads. */
export function* readLog(body: Buffer, times: TimeReader, encoding: string | undefined): Steps<BodyRecord[]> {
  if (body.length <= SHORT_RECORD_LENGTH) return recordsOfLog(body, times, encoding);
  const context = { times: timeSettingsOf(times), encoding };
  return yield* fromPages(yield* readInThread(import.meta.url, pagesOfLog, body, context));
}

/** The worker thread's entry point for {@link readItem}. */
export function pagesOfItem(
  text: string,
  context: { line: number; times: TimeSettings; profile: Profile },
): Uint8Array[] {
  return pagesOf(recordsOfItem(text, context.line, timeReaderOf(context.times), () => context.profile));
}

/** The worker thread's entry point for {@link readLog}. */
export function pagesOfLog(body: Buffer, context: { times: TimeSettings; encoding: string | undefined }): Uint8Array[] {
  return pagesOf(recordsOfLog(body, timeReaderOf(context.times), context.encoding));
}

function recordsOfItem(text: string, line: number, times: TimeReader, profile: () => Profile): BodyRecord[] {
  const records = orBadRecord(() =>
    [readJson(text, { times })]
      .flat()
      .map((record) => (record.carriesLine ? withCarriedLine(record, { times, profile: profile() }) : record)),
  );
  if (records instanceof BadRecord) return [{ line, draft: records.message }];
  return records.map((record) => bodyRecord(record, line, record.uncertainPart === "message"));
}

function recordsOfLog(body: Buffer, times: TimeReader, encoding: string | undefined): BodyRecord[] {
  const detected = detectFormat(body.subarray(0, SAMPLE_BYTES), logOptionsOf(times, encoding));
  const records: BodyRecord[] = [];
  let size = 0;
  try {
    for (const { record, format, location } of readChunk(detected, body, START, "end line").records) {
      const read = bodyRecord(record, location.line, format === "text" || record.uncertainPart === "message");
      records.push(read);
      // Each row of a table has a copy of the columns' names.
      size += typeof read.draft === "string" ? 0 : sizeOf(read.draft);
      if (size > LIMITS.expandedBytes || records.length > LIMITS.bodyRecords)
        return rejectBody(location.line, TOO_LARGE);
    }
  } catch (error) {
    if (error instanceof AmbiguousTime) return rejectBody(error.line ?? 1, error.message);
    throw error;
  }
  return records;
}

function rejectBody(line: number, reason: string): BodyRecord[] {
  return [{ line, draft: `${reason} No record of the body was stored.` }];
}

function bodyRecord(record: ParsedRecord, line: number, isWhole: boolean): BodyRecord {
  const draft = checkRecordBytes(Buffer.byteLength(record.message)) ?? orBadRecord(() => toDraft(record));
  return draft instanceof BadRecord
    ? { line, draft: draft.message }
    : { line, draft, resource: record.resource, isWhole };
}

function timeSettingsOf({ zone, format }: TimeReader): TimeSettings {
  return { zoneName: zone.name, format };
}

function timeReaderOf({ zoneName, format }: TimeSettings): TimeReader {
  return new TimeReader(Zone.named(zoneName) ?? Zone.utc, format).forOneLog();
}

function pagesOf(records: readonly BodyRecord[]): Uint8Array[] {
  const count = Math.ceil(records.length / PAGE_RECORDS);
  return Array.from({ length: count }, (_, page) =>
    serialize(records.slice(page * PAGE_RECORDS, (page + 1) * PAGE_RECORDS)),
  );
}

function* fromPages(pages: readonly Uint8Array[]): Steps<BodyRecord[]> {
  const records: BodyRecord[] = [];
  for (const page of pages) {
    records.push(...deserialize(page));
    yield;
  }
  return records;
}
