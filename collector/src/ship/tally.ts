import type { Assembled } from "../formats/assembler.js";
import type { Chunk } from "../formats/chunk.js";
import { AS_RELEASED } from "./released-keys.js";

/** How many records raised each kind of parse warning, for the report to the user. */
export interface Tally {
  /** Lines whose encoding was guessed. */
  guessed: number;
  /** In no known format. */
  asText: number;
  withoutMessage: number;
  withUnreadTime: number;
  /** With a level that is not known, or a first word that may be one. */
  withUnsureLevel: number;
  /** In a known format, but with no date. */
  undated: number;
  /** Sent with the time or the lines that version 0.1.0 gave them. */
  asReleased: number;
}

/** Returns counts that are all zero. */
export function emptyTally(): Tally {
  return { guessed: 0, asText: 0, withoutMessage: 0, withUnreadTime: 0, withUnsureLevel: 0, undated: 0, asReleased: 0 };
}

/** Counts the warnings of a chunk's records. */
export function tallyOf({ records, guessed }: Chunk): Tally {
  const tally = { ...emptyTally(), guessed };
  for (const record of records) addDoubt(tally, record);
  return tally;
}

/** Counts one record's warning, if it has one. */
export function addDoubt(tally: Tally, { record, format }: Assembled): void {
  if (format === AS_RELEASED) tally.asReleased++;
  else if (format === "text") tally.asText++;
  else if (record.doubt === "message") tally.withoutMessage++;
  else if (record.doubt === "time") tally.withUnreadTime++;
  else if (record.doubt === "level") tally.withUnsureLevel++;
  else if (record.timestamp === undefined && !record.signalLine) tally.undated++;
}

/** Adds `more` to `total`. */
export function addTally(total: Tally, more: Tally): void {
  for (const kind of Object.keys(total) as (keyof Tally)[]) total[kind] += more[kind];
}
