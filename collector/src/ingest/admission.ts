import { optionTypes } from "@logferry/logging/internal";
import { CollectorError, type Rejection } from "@logferry/telemetry";
import type { Caller } from "../access/caller.js";
import { BadRecord, orBadRecord } from "../formats/parsed-record.js";
import type { Steps } from "../load/time-slices.js";
import { hashedId } from "../store/ids.js";
import { idOf, type Origin, type Row } from "../store/row.js";
import type { SignalRow } from "../store/signals.js";
import { DAY, type Micros, now, toIso } from "../time/micros.js";
import type { CompiledRules } from "./compiled-rules.js";
import { type Draft, storableName } from "./draft.js";
import { originOf } from "./origin.js";
import { type SignalDraft, Signals, type Submission, sequenceAt } from "./submission.js";

/** What a submission's records share, or those of one resource in it. */
interface Sender {
  readonly origin: Origin;
  /** The service of every record, if the submission says so. */
  readonly sourceName: string | undefined;
  /** The service of a record that names none. */
  readonly fallbackName: string;
}

/** Turns one submission's records into rows, and rejects those that are out of time. */
export class Admission {
  readonly receivedAt = now();
  /** Each with the index of its record. */
  readonly signalRows = new Map<SignalRow, number>();
  readonly rejected: Rejection[] = [];
  readonly recordCount: number;
  readonly hasSignals: boolean;
  readonly #submission: Omit<Submission, "records">;
  #records: Submission["records"];
  #rows: Row[] = [];
  readonly #rowsDays: number;
  readonly #sender: Sender;
  readonly #senderOf: (resource: Submission["resource"]) => Sender | BadRecord;

  /** Throws a `CollectorError` if what the records share is invalid. */
  constructor(caller: Caller, source: Origin["source"], { records, ...submission }: Submission, rowsDays: number) {
    this.recordCount = records.length;
    this.hasSignals = records.some((record) => record instanceof Signals);
    this.#records = records;
    this.#submission = submission;
    this.#rowsDays = rowsDays;
    const senders = new Map<unknown, Sender | BadRecord>();
    this.#senderOf = (resource = submission.resource) => {
      const sender =
        senders.get(resource) ??
        orBadRecord(() => ({
          origin: originOf(caller, source, { ...submission, resource }),
          sourceName: storableName("source_name", submission.sourceName),
          fallbackName:
            storableName("service.name", optionTypes.text.parse(resource?.["service.name"])) ?? "unknown_service",
        }));
      senders.set(resource, sender);
      return sender;
    };
    const sender = this.#senderOf(submission.resource);
    if (sender instanceof BadRecord)
      throw new CollectorError("invalid", `The batch's origin is invalid. ${sender.message}`);
    this.#sender = sender;
  }

  /** The ids of the records that have no time and may be a resend. The time of receipt is part of their key. */
  undatedIds(): string[] {
    const ids: string[] = [];
    const [{ producerId }, records] = [this.#submission, this.#records];
    for (let index = 0; producerId !== undefined && index < records.length; index++) {
      const record = records[index];
      if (record instanceof BadRecord || record instanceof Signals || record?.timestamp !== undefined) continue;
      ids.push(idOf({ origin: this.#sender.origin, sequence: sequenceAt(this.#submission, index) }));
    }
    return ids;
  }

  /** Admits all but the spans and points. `receipts` has the time at which each undated id was first received. */
  admitLogs(receipts: ReadonlyMap<string, Micros> | undefined): void {
    let index = 0;
    for (const record of this.#records) {
      if (record instanceof BadRecord) this.#reject(index, record);
      else if (!(record instanceof Signals)) this.#reject(index, this.#admitLog(record, index, receipts));
      index++;
    }
  }

  /** Admits the spans and points. It goes in steps, since each of them needs a hash and a record may hold thousands. */
  *admitSignals(): Steps<void> {
    for (const [index, record] of this.#records.entries()) {
      if (record instanceof Signals) this.#reject(index, yield* this.#admitSignals(record, index));
    }
  }

  /** Puts all that has been admitted through the tenant's ingest rules. A record that they drop counts as accepted. */
  *screen(screen: CompiledRules): Steps<void> {
    for (const row of this.#rows.splice(0)) {
      const screened = screen.entry(row);
      if (screened) this.#rows.push(screened);
      yield;
    }
    for (const [row, index] of [...this.signalRows]) {
      this.signalRows.delete(row);
      this.signalRows.set(screen.signal(row), index);
      yield;
    }
  }

  /** Hands over the rows. Drops the references before the commit, so that the records die in V8's young generation. */
  takeRows(): Row[] {
    const rows = this.#rows;
    this.#rows = [];
    this.#records = [];
    return rows;
  }

  /** The index of the record of one of the rows. */
  indexOf(row: Row): number {
    const offset = row.sequence - this.#submission.firstSequence;
    return this.#submission.offsets?.indexOf(offset) ?? offset;
  }

  #reject(index: number, refusal: BadRecord | undefined): void {
    if (refusal) this.rejected.push({ index, reason: refusal.message });
  }

  #admitLog(draft: Draft, index: number, receipts: ReadonlyMap<string, Micros> | undefined): BadRecord | undefined {
    const { origin, sourceName, fallbackName } = this.#sender;
    const sequence = sequenceAt(this.#submission, index);
    const timestamp = draft.timestamp ?? receipts?.get(idOf({ origin, sequence })) ?? this.receivedAt;
    const refusal = this.#checkTime(timestamp);
    if (refusal) return refusal;
    const { level, component, message, tag, traceId, spanId, attributes } = draft;
    const name = sourceName ?? draft.service ?? fallbackName;
    this.#rows.push({
      origin,
      sequence,
      timestamp,
      sourceName: name,
      level,
      component,
      message,
      tag,
      traceId,
      spanId,
      attributes,
    });
    return undefined;
  }

  *#admitSignals({ drafts }: Signals, index: number): Steps<BadRecord | undefined> {
    const rows: SignalRow[] = [];
    for (const draft of drafts) {
      yield;
      const sender = this.#checkTime(draft.timestamp) ?? this.#senderOf(draft.resource);
      if (sender instanceof BadRecord) return sender;
      rows.push(signalRow(draft, sender, this.#submission.sessionId));
    }
    for (const row of rows) this.signalRows.set(row, index);
    return undefined;
  }

  #checkTime(timestamp: Micros): BadRecord | undefined {
    const age = this.receivedAt - timestamp;
    if (age >= -DAY && age <= this.#rowsDays * DAY && timestamp >= 0) return undefined;
    const subject = `The timestamp ${toIso(timestamp)}`;
    if (age < 0)
      return new BadRecord(
        `${subject} is more than a day ahead of the collector's clock. Check the sender's clock and time zone.`,
      );
    if (timestamp < 0) return new BadRecord(`${subject} is before 1970.`);
    return new BadRecord(
      `${subject} is older than the retention of ${this.#rowsDays}d. Start the collector with a longer --retention, or --retention off.`,
    );
  }
}

/** `run` is the session as its sender names it. The stored one changes with the credentials, which an id must not. */
function signalRow(
  draft: SignalDraft,
  { origin, sourceName, fallbackName }: Sender,
  run: string | undefined,
): SignalRow {
  const shared = { origin, timestamp: draft.timestamp, sourceName: sourceName ?? fallbackName };
  if (draft.table === "spans") {
    const { table, columns } = draft;
    return { ...shared, table, columns, id: hashedId(origin.tenant, columns.trace_id + columns.span_id) };
  }
  const { name, type, unit, attributes, detail } = draft.columns;
  const series_id = hashedId(
    origin.tenant,
    [origin.resource?.id, run, draft.scope, name, type, unit, attributes].join("\0"),
  );
  return { ...shared, table: draft.table, columns: { ...draft.columns, series_id }, id: hashedId(series_id, detail) };
}
