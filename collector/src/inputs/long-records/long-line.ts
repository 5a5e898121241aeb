import type { BadRecord } from "../../formats/parsed-record.js";
import type { Draft } from "../../ingest/draft.js";
import { checkRecordBytes, readLine } from "../../ingest/read-line.js";
import type { Steps } from "../../load/time-slices.js";
import { readInThread } from "./reading-thread.js";

// The time that JSON takes goes with its values and escapes, each of which needs one of these.
const SIGNS = [",", "[", "]", "{", "}", '"', "\\"];
const FEW_SIGNS = 8192;

/** Reads a long record's JSON text as `readLine` does. One that is mostly plain text is quick, and needs no thread. */
export function* readLongLine(line: string): Steps<Draft | BadRecord> {
  yield;
  if (hasFewSigns(line)) return readLine(line);
  return checkRecordBytes(Buffer.byteLength(line)) ?? (yield* readInThread(import.meta.url, readLine, line, undefined));
}

/** Whether JSON text is mostly plain text, and so is quick to parse however long it is. */
export function hasFewSigns(line: string): boolean {
  let count = 0;
  for (const sign of SIGNS) {
    for (let at = line.indexOf(sign); at >= 0; at = line.indexOf(sign, at + 1)) {
      if (++count > FEW_SIGNS) return false;
    }
  }
  return true;
}

// The thread finds it here.
export { readLine };
