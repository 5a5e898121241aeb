import { BadRecord } from "../formats/parsed-record.js";
import type { PointColumns, SpanColumns } from "../store/signals.js";
import type { Micros } from "../time/micros.js";
import type { Draft } from "./draft.js";

/** A span or a metric point that any store can hold. It becomes a row when it is given an id. */
export type SignalDraft = {
  /** In place of the submission's. */
  readonly resource: Record<string, unknown> | undefined;
  readonly timestamp: Micros;
} & (
  | { readonly table: "spans"; readonly columns: SpanColumns }
  | { readonly table: "metric_points"; readonly scope: string; readonly columns: Omit<PointColumns, "series_id"> }
);

/** Spans or metric points in the place of one record. */
export class Signals {
  constructor(readonly drafts: readonly SignalDraft[]) {}
}

/** A record as an input has read it, or the reason why it could not. */
export type SubmittedRecord = Draft | Signals | BadRecord;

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
  readonly records: readonly SubmittedRecord[];
}

/** The sequence number of one of a submission's records. */
export function sequenceAt({ firstSequence, offsets }: Omit<Submission, "records">, index: number): number {
  return firstSequence + (offsets?.[index] ?? index);
}

/** The length of a record's text, which stands for its cost in memory and in a commit. */
export function sizeOf(record: SubmittedRecord): number {
  if (record instanceof BadRecord) return 0;
  if (record instanceof Signals) return record.drafts.reduce((sum, { columns }) => sum + sizeOfColumns(columns), 0);
  return record.message.length + record.attributes.length;
}

/** The same of a span or a metric point. */
export function sizeOfColumns({ name, attributes, detail }: SignalDraft["columns"]): number {
  return name.length + attributes.length + detail.length;
}
