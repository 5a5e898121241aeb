import type { BadRecord } from "../../formats/parsed-record.js";
import type { Draft } from "../../ingest/draft.js";
import { checkRecordBytes, readLine } from "../../ingest/read-line.js";
import type { Steps } from "../../load/time-slices.js";
import { TimeReader } from "../../time/time-reader.js";
import { Zone } from "../../time/zone.js";
import { readInThread } from "./reading-thread.js";

// The time that JSON takes goes with its values and escapes, each of which needs one of these.
const SIGNS = [",", "[", "]", "{", "}", '"', "\\"];
const FEW_SIGNS = 8192;

/** Reads a long record's JSON text as `readLine` does. One that is mostly plain text is quick, and needs no thread. */
export function* readLongLine(line: string, times = TimeReader.utc): Steps<Draft | BadRecord> {
  yield;
  if (hasFewSigns(line)) return readLine(line, times);
  const context = { zoneName: times.zone.name, format: times.format };
  return (
    checkRecordBytes(Buffer.byteLength(line)) ?? (yield* readInThread(import.meta.url, readLineInZone, line, context))
  );
}

function hasFewSigns(line: string): boolean {
  let count = 0;
  for (const sign of SIGNS) {
    for (let at = line.indexOf(sign); at >= 0; at = line.indexOf(sign, at + 1)) {
      if (++count > FEW_SIGNS) return false;
    }
  }
  return true;
}

/** What the thread calls. */
export function readLineInZone(
  line: string,
  { zoneName, format }: { zoneName: string; format: string | undefined },
): Draft | BadRecord {
  return readLine(line, new TimeReader(Zone.named(zoneName) ?? Zone.utc, format));
}
