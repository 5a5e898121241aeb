import type { Assembled } from "../formats/assembler.js";
import type { Chunk } from "../formats/chunk.js";
import { LEGACY_FORMAT } from "./legacy-keys.js";

/** How many records raised each kind of parse warning, for the report to the user. */
export interface WarningCounts {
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
  withLegacyKey: number;
}

/** Returns counts that are all zero. */
export function emptyWarningCounts(): WarningCounts {
  return {
    guessed: 0,
    asText: 0,
    withoutMessage: 0,
    withUnreadTime: 0,
    withUnsureLevel: 0,
    undated: 0,
    withLegacyKey: 0,
  };
}

/** Counts the warnings of a chunk's records. */
export function countWarnings({ records, guessed }: Chunk): WarningCounts {
  const warningCounts = { ...emptyWarningCounts(), guessed };
  for (const record of records) countWarning(warningCounts, record);
  return warningCounts;
}

/** Counts one record's warning, if it has one. */
export function countWarning(warningCounts: WarningCounts, { record, format }: Assembled): void {
  if (format === LEGACY_FORMAT) warningCounts.withLegacyKey++;
  else if (format === "text") warningCounts.asText++;
  else if (record.uncertainPart === "message") warningCounts.withoutMessage++;
  else if (record.uncertainPart === "time") warningCounts.withUnreadTime++;
  else if (record.uncertainPart === "level") warningCounts.withUnsureLevel++;
  else if (record.timestamp === undefined && !record.signalLine) warningCounts.undated++;
}

/** Adds `more` to `total`. */
export function addWarningCounts(total: WarningCounts, more: WarningCounts): void {
  for (const kind of Object.keys(total) as (keyof WarningCounts)[]) total[kind] += more[kind];
}
