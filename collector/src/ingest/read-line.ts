import { readJsonLine } from "../formats/json-record.js";
import { BadRecord, orBadRecord } from "../formats/parsed-record.js";
import { LIMITS } from "../limits.js";
import { TimeReader } from "../time/time-reader.js";
import { readCanonicalLine } from "./canonical-line.js";
import { type Draft, toDraft } from "./draft.js";

/** The draft of one record's JSON text, or the reason why there is none. */
export function readLine(line: string, times = TimeReader.utc): Draft | BadRecord {
  return readCanonicalLine(line) ?? readAnyLine(line, times);
}

function readAnyLine(line: string, times: TimeReader): Draft | BadRecord {
  const bytes = Buffer.byteLength(line);
  if (bytes > LIMITS.recordBytes)
    return new BadRecord(`The record has ${bytes} bytes, and the limit is ${LIMITS.recordBytes}.`);
  return orBadRecord(() => toDraft(readJsonLine(line, { times })));
}
