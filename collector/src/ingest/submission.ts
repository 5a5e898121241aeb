import { BadRecord } from "../formats/parsed-record.js";
import type { PointColumns, SpanColumns } from "../store/signals.js";
import type { Micros } from "../time/micros.js";
import type { Draft } from "./draft.js";

/** A validated span or metric point. It becomes a row when it gets an id. */
export type SignalDraft = {
  /** Overrides the submission's resource. */
  readonly resource: Record<string, unknown> | undefined;
  readonly timestamp: Micros;
} & (
  | { readonly table: "spans"; readonly columns: SpanColumns }
  | { readonly table: "metric_points"; readonly scope: string; readonly columns: Omit<PointColumns, "series_id"> }
);

/** Spans or metric points that count as one record of a submission. */
export class Signals {
  constructor(readonly drafts: readonly SignalDraft[]) {}
}

/** A parsed record, or the reason why it could not be parsed. */
export type SubmittedRecord = Draft | Signals | BadRecord;

/** Records from one sender. Every input protocol is converted to this form. */
export interface Submission {
  /** A record's id is made from this and its sequence number. Undefined if resends cannot be deduplicated. */
  readonly producerId: string | undefined;
  readonly firstSequence: number;
  /** How far each record is past `firstSequence`. Default: its index. */
  readonly offsets?: readonly number[] | undefined;
  readonly sessionId?: string | undefined;
  /** Replaces the service of every record. */
  readonly sourceName?: string | undefined;
  readonly resource?: Record<string, unknown> | undefined;
  /** A record that could not be parsed stays in the list, so that the others keep their sequence numbers. */
  readonly records: readonly SubmittedRecord[];
}

/** The sequence number of one of a submission's records. */
export function sequenceAt({ firstSequence, offsets }: Omit<Submission, "records">, index: number): number {
  return firstSequence + (offsets?.[index] ?? index);
}

/** The length of a record's text, as an estimate of its cost in memory and in a commit. */
export function sizeOf(record: SubmittedRecord): number {
  if (record instanceof BadRecord) return 0;
  if (record instanceof Signals) return record.drafts.reduce((sum, { columns }) => sum + sizeOfColumns(columns), 0);
  return record.message.length + record.attributes.length;
}

/** The length of a span's or a metric point's text. */
export function sizeOfColumns({ name, attributes, detail }: SignalDraft["columns"]): number {
  return name.length + attributes.length + detail.length;
}
