import type { BadRecord } from "../../formats/parsed-record.js";
import type { Draft } from "../../ingest/draft.js";
import { checkRecordBytes, readLine } from "../../ingest/read-line.js";
import type { Steps } from "../../load/time-slices.js";
import { TimeReader } from "../../time/time-reader.js";
import { Zone } from "../../time/zone.js";
import { readInThread } from "./reading-thread.js";

/** Reads a record's JSON text as `readLine` does, in the thread for long records. */
export function* readLongLine(line: string, { zone, format } = TimeReader.utc): Steps<Draft | BadRecord> {
  const refusal = checkRecordBytes(Buffer.byteLength(line));
  return refusal ?? (yield* readInThread(import.meta.url, readLineInZone, line, { zoneName: zone.name, format }));
}

/** What the thread calls. */
export function readLineInZone(
  line: string,
  { zoneName, format }: { zoneName: string; format: string | undefined },
): Draft | BadRecord {
  return readLine(line, new TimeReader(Zone.named(zoneName) ?? Zone.utc, format));
}
