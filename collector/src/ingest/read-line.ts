import { readJsonLine } from "../formats/json/json-record.js";
import { BadRecord, orBadRecord } from "../formats/parsed-record.js";
import { LIMITS } from "../limits/limits.js";
import { TimeReader } from "../time/time-reader.js";
import { readCanonicalLine } from "./canonical-line.js";
import { type Draft, toDraft } from "./draft.js";

/** Parses one record's JSON, as a client sends it. Returns a {@link BadRecord} if it is invalid. */
export function readLine(line: string): Draft | BadRecord {
  return (
    readCanonicalLine(line) ??
    checkRecordBytes(Buffer.byteLength(line)) ??
    orBadRecord(() => toDraft(readJsonLine(line, { times: TimeReader.utc })))
  );
}

/** Returns a {@link BadRecord} if a record's size is over the limit. */
export function checkRecordBytes(bytes: number): BadRecord | undefined {
  if (bytes <= LIMITS.recordBytes) return undefined;
  return new BadRecord(`The record has ${bytes} bytes, and the limit is ${LIMITS.recordBytes}.`);
}
