import type { BadRecord } from "../formats/parsed-record.js";
import type { Draft } from "./draft.js";

/** Records from one sender, as every protocol's adapter hands them over. */
export interface Submission {
  /** With a record's sequence number it makes the record's id. Undefined if a resend cannot be recognised. */
  readonly producerId: string | undefined;
  readonly firstSequence: number;
  /** How far each record is past `firstSequence`. Default: its index. */
  readonly offsets?: readonly number[] | undefined;
  readonly sessionId?: string | undefined;
  /** Replaces the service of every record. */
  readonly sourceName?: string | undefined;
  readonly resource?: Record<string, unknown> | undefined;
  /** A record that could not be read keeps its place, and so its sequence number. */
  readonly records: readonly (Draft | BadRecord)[];
}

/** The sequence number of one of a submission's records. */
export function sequenceAt({ firstSequence, offsets }: Submission, index: number): number {
  return firstSequence + (offsets?.[index] ?? index);
}
