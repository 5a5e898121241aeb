import type { Assembled } from "../formats/assembler.js";
import type { Chunk } from "../formats/chunk.js";
import { AS_RELEASED } from "./released-keys.js";

/** How many records were read with each kind of doubt, which the user is told of. */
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
  /** Sent with the time or the extent that an earlier version gave them. */
  asReleased: number;
}

/** A tally of no records. */
export function emptyTally(): Tally {
  return { guessed: 0, asText: 0, withoutMessage: 0, withUnreadTime: 0, withUnsureLevel: 0, undated: 0, asReleased: 0 };
}

/** The doubts about a chunk's records. */
export function tallyOf({ records, guessed }: Chunk): Tally {
  const tally = { ...emptyTally(), guessed };
  for (const record of records) addDoubt(tally, record);
  return tally;
}

/** Counts the doubt about one record, if there is any. */
export function addDoubt(tally: Tally, { record, format }: Assembled): void {
  if (format === AS_RELEASED) tally.asReleased++;
  else if (format === "text") tally.asText++;
  else if (record.doubt === "message") tally.withoutMessage++;
  else if (record.doubt === "time") tally.withUnreadTime++;
  else if (record.doubt === "level") tally.withUnsureLevel++;
  else if (record.timestamp === undefined && !record.signalLine) tally.undated++;
}

/** Adds one tally to another. */
export function addTally(total: Tally, more: Tally): void {
  for (const kind of Object.keys(total) as (keyof Tally)[]) total[kind] += more[kind];
}
