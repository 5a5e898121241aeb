import type { BadRecord } from "../../formats/parsed-record.js";
import type { Draft } from "../../ingest/draft.js";
import { checkRecordBytes, readLine } from "../../ingest/read-line.js";
import type { Steps } from "../../load/time-slices.js";
import { readInThread } from "./reading-thread.js";

// The time to parse JSON grows with its number of values and escapes, and each of those needs one of these characters.
const PUNCTUATION = [",", "[", "]", "{", "}", '"', "\\"];
const MAX_PUNCTUATION = 8192;

/**
 * Parses a long record as `readLine` does, in the worker thread unless it is mostly plain text and so fast to parse.
 */
export function* readLongLine(line: string): Steps<Draft | BadRecord> {
  yield;
  if (isMostlyText(line)) return readLine(line);
  return checkRecordBytes(Buffer.byteLength(line)) ?? (yield* readInThread(import.meta.url, readLine, line, undefined));
}

/** Whether JSON is mostly plain text, and so is fast to parse however long it is. */
export function isMostlyText(line: string): boolean {
  let count = 0;
  for (const character of PUNCTUATION) {
    for (let at = line.indexOf(character); at >= 0; at = line.indexOf(character, at + 1)) {
      if (++count > MAX_PUNCTUATION) return false;
    }
  }
  return true;
}

// The worker thread imports it from this module.
export { readLine };
