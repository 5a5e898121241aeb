import { isSignalLine } from "@logferry/telemetry/internal";
import { readJsonLine } from "../formats/json-record.js";
import { BadRecord, orBadRecord } from "../formats/parsed-record.js";
import { LIMITS } from "../limits.js";
import { readSignalLine } from "../otlp/signals.js";
import { TimeReader } from "../time/time-reader.js";
import { readCanonicalLine } from "./canonical-line.js";
import { type Draft, toDraft } from "./draft.js";
import type { Signals } from "./submission.js";

/** The draft of one record's JSON text, or the reason why there is none. */
export function readLine(line: string, times = TimeReader.utc): Draft | BadRecord {
  return readCanonicalLine(line) ?? readAnyLine(line, times);
}

/** As {@link readLine}, for a line of a batch, which may hold spans or metric points instead. */
export function readBatchLine(line: string): Draft | Signals | BadRecord {
  return (
    readCanonicalLine(line) ??
    (isSignalLine(line) ? (checkLength(line) ?? readSignalLine(line)) : readAnyLine(line, TimeReader.utc))
  );
}

function readAnyLine(line: string, times: TimeReader): Draft | BadRecord {
  return checkLength(line) ?? orBadRecord(() => toDraft(readJsonLine(line, { times })));
}

function checkLength(line: string): BadRecord | undefined {
  const bytes = Buffer.byteLength(line);
  return bytes > LIMITS.recordBytes
    ? new BadRecord(`The record has ${bytes} bytes, and the limit is ${LIMITS.recordBytes}.`)
    : undefined;
}
