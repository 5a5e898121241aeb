import { readJsonLine } from "../formats/json/json-record.js";
import { BadRecord, orBadRecord } from "../formats/parsed-record.js";
import { LIMITS } from "../limits/limits.js";
import { TimeReader } from "../time/time-reader.js";
import { readCanonicalLine } from "./canonical-line.js";
import { type Draft, toDraft } from "./draft.js";

/** The draft of one record's JSON text as a client sends it, or the reason why there is none. */
export function readLine(line: string): Draft | BadRecord {
  return (
    readCanonicalLine(line) ??
    checkRecordBytes(Buffer.byteLength(line)) ??
    orBadRecord(() => toDraft(readJsonLine(line, { times: TimeReader.utc })))
  );
}

/** The refusal of a record that was sent in more bytes than a record may have. */
export function checkRecordBytes(bytes: number): BadRecord | undefined {
  if (bytes <= LIMITS.recordBytes) return undefined;
  return new BadRecord(`The record has ${bytes} bytes, and the limit is ${LIMITS.recordBytes}.`);
}
