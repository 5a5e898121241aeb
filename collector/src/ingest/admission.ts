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
  /** Overrides the service of every record. */
  readonly sourceName: string | undefined;
  /** The service of a record that names none. */
  readonly fallbackName: string;
}

/** Turns one submission's records into rows, and rejects those whose timestamp is too old or too far in the future. */
export class Admission {
  readonly receivedAt = now();
  /** The rows of spans and metric points, each mapped to the index of its record. */
  readonly signalRows = new Map<SignalRow, number>();
  readonly rejected: Rejection[] = [];
  readonly recordCount: number;
  readonly hasSignals: boolean;
  readonly #submission: Omit<Submission, "records">;
  #records: Submission["records"];
  #rows: Row[] = [];
  readonly #retentionDays: number;
  readonly #sender: Sender;
  readonly #senderOf: (resource: Submission["resource"]) => Sender | BadRecord;

  /** Throws a `CollectorError` if what the records share is invalid. */
  constructor(caller: Caller, source: Origin["source"], { records, ...submission }: Submission, retentionDays: number) {
    this.recordCount = records.length;
    this.hasSignals = records.some((record) => record instanceof Signals);
    this.#records = records;
    this.#submission = submission;
    this.#retentionDays = retentionDays;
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

  /**
   * The ids of the records that have no timestamp and may be resent. Their time of first receipt is part of their key.
   */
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

  /** Builds the rows of the log records. `receipts` has the time at which each undated id was first received. */
  buildLogRows(receipts: ReadonlyMap<string, Micros> | undefined): void {
    let index = 0;
    for (const record of this.#records) {
      if (record instanceof BadRecord) this.#reject(index, record);
      else if (!(record instanceof Signals)) this.#reject(index, this.#buildLogRow(record, index, receipts));
      index++;
    }
  }

  /**
   * Builds the rows of spans and metric points. It yields often: each needs a hash, and a record may hold thousands.
   */
  *buildSignalRows(): Steps<void> {
    for (const [index, record] of this.#records.entries()) {
      if (record instanceof Signals) this.#reject(index, yield* this.#buildRowsOfRecord(record, index));
    }
  }

  /** Applies the tenant's ingest rules to the rows. A record that they drop still counts as accepted. */
  *applyRules(rules: CompiledRules): Steps<void> {
    for (const row of this.#rows.splice(0)) {
      const kept = rules.entry(row);
      if (kept) this.#rows.push(kept);
      yield;
    }
    for (const [row, index] of [...this.signalRows]) {
      this.signalRows.delete(row);
      this.signalRows.set(rules.signal(row), index);
      yield;
    }
  }

  /**
   * Returns the log rows and forgets them, so that V8 can free the records in its young generation, before the commit.
   */
  takeRows(): Row[] {
    const rows = this.#rows;
    this.#rows = [];
    this.#records = [];
    return rows;
  }

  /** The index of a row's record in the submission. */
  indexOf(row: Row): number {
    const offset = row.sequence - this.#submission.firstSequence;
    return this.#submission.offsets?.indexOf(offset) ?? offset;
  }

  #reject(index: number, problem: BadRecord | undefined): void {
    if (problem) this.rejected.push({ index, reason: problem.message });
  }

  #buildLogRow(draft: Draft, index: number, receipts: ReadonlyMap<string, Micros> | undefined): BadRecord | undefined {
    const { origin, sourceName, fallbackName } = this.#sender;
    const sequence = sequenceAt(this.#submission, index);
    const timestamp = draft.timestamp ?? receipts?.get(idOf({ origin, sequence })) ?? this.receivedAt;
    const problem = this.#checkTime(timestamp);
    if (problem) return problem;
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

  *#buildRowsOfRecord({ drafts }: Signals, index: number): Steps<BadRecord | undefined> {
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
    if (age >= -DAY && age <= this.#retentionDays * DAY && timestamp >= 0) return undefined;
    const subject = `The timestamp ${toIso(timestamp)}`;
    if (age < 0)
      return new BadRecord(
        `${subject} is more than a day ahead of the collector's clock. Check the sender's clock and time zone.`,
      );
    if (timestamp < 0) return new BadRecord(`${subject} is before 1970.`);
    return new BadRecord(
      `${subject} is older than the retention of ${this.#retentionDays}d. Start the collector with a longer --retention, or --retention off.`,
    );
  }
}

/**
 * `run` is the session id that the sender gave. The stored session id depends on the credentials, and row ids must not.
 */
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
