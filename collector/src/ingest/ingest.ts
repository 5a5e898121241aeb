import { createHash } from "node:crypto";
import { CollectorError, type CollectorInfo, type Rejection, type SubmitResult } from "@logferry/telemetry";
import { type Caller, demand, demandCredentials } from "../access/caller.js";
import type { RateLimits } from "../access/rate-limits.js";
import { BadRecord, orBadRecord } from "../formats/parsed-record.js";
import type { Metrics } from "../metrics.js";
import { idOf, type Origin, type Row } from "../store/row.js";
import type { Store } from "../store/store.js";
import { DAY, type Micros, now, toIso } from "../time/micros.js";
import { VERSION } from "../version.js";
import type { Capacity, Hold } from "./capacity.js";
import { storableName } from "./draft.js";
import { GroupCommit } from "./group-commit.js";
import { originOf } from "./origin.js";
import { type Submission, sequenceAt } from "./submission.js";

/** Resolves when every record of a submission is durably stored or rejected. */
export type Submit = (submission: Submission) => Promise<SubmitResult>;

/** The one way into the store: admits records, gives them ids, and answers when they are committed. */
export class Ingest {
  readonly #store: Store;
  readonly #metrics: Metrics;
  readonly #commits: GroupCommit;
  readonly #capacity: Capacity;
  readonly #limits: RateLimits;

  constructor(store: Store, metrics: Metrics, capacity: Capacity, limits: RateLimits) {
    this.#capacity = capacity;
    this.#limits = limits;
    this.#store = store;
    this.#metrics = metrics;
    this.#commits = new GroupCommit(store, metrics);
  }

  /** Checks a caller, and only then lets an adapter read their request, in held memory, and submit what it finds. */
  async accept<Result>(caller: Caller, adapter: (hold: Hold, submit: Submit) => Promise<Result>): Promise<Result> {
    demand(caller, "write");
    const spend = this.#limits.admit(caller, "records");
    const submit: Submit = (submission) => {
      spend(submission.records.length);
      return this.store(caller, submission, "client");
    };
    return this.#capacity.holding((hold) => adapter(hold, submit));
  }

  /** Stores a submission with no check of its sender. */
  async store(caller: Caller, submission: Submission, source: Origin["source"]): Promise<SubmitResult> {
    const { records, offsets, firstSequence, resource } = submission;
    const shared = orBadRecord(() => ({
      origin: originOf(caller, source, submission),
      sourceName: storableName("source_name", submission.sourceName),
      fallbackName: storableName("service.name", String(resource?.["service.name"] ?? "")) ?? "unknown_service",
    }));
    if (shared instanceof BadRecord)
      throw new CollectorError("invalid", `The batch's origin is invalid. ${shared.message}`);
    const { origin, sourceName, fallbackName } = shared;

    const receivedAt = now();
    const undated = submission.producerId !== undefined && records.some((record) => isUndated(record));
    const receipts = undated ? await this.#receipts(origin, submission, receivedAt) : undefined;
    const { rowsDays } = this.#store.retention;
    const [oldest, newest] = [Math.max(receivedAt - rowsDays * DAY, 0), receivedAt + DAY];

    const rows: Row[] = [];
    const rejected: Rejection[] = [];
    for (const [index, record] of records.entries()) {
      if (record instanceof BadRecord) {
        rejected.push({ index, reason: record.message });
        continue;
      }
      const sequence = sequenceAt(submission, index);
      const timestamp = record.timestamp ?? receipts?.get(idOf({ origin, sequence })) ?? receivedAt;
      if (timestamp < oldest || timestamp > newest) {
        rejected.push({ index, reason: explainTime(timestamp, timestamp < oldest, rowsDays) });
        continue;
      }
      const { level, component, message, tag, traceId, spanId, attributes } = record;
      const name = sourceName ?? record.service ?? fallbackName;
      rows.push({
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
    }
    for (const { row, reason } of await this.#commits.commit(rows)) {
      const offset = row.sequence - firstSequence;
      rejected.push({ index: offsets?.indexOf(offset) ?? offset, reason });
    }
    this.#metrics.records.inc({ outcome: "rejected" }, rejected.length);
    return { accepted: records.length - rejected.length, rejected: rejected.sort((a, b) => a.index - b.index) };
  }

  /** What a sender may need to know. */
  info(caller: Caller): CollectorInfo {
    demandCredentials(caller);
    const { id, retention } = this.#store;
    return {
      version: VERSION,
      destination_id: createHash("sha256").update(`${id}\0${caller.tenant}`).digest("hex").slice(0, 32),
      retention_days: retention.rowsDays < Infinity ? retention.rowsDays : null,
    };
  }

  /** The time of receipt is part of an undated record's key, so a resend must get the time that the first try got. */
  #receipts(origin: Origin, submission: Submission, time: Micros): Promise<Map<string, Micros>> {
    const ids = submission.records.flatMap((record, index) =>
      isUndated(record) ? [idOf({ origin, sequence: sequenceAt(submission, index) })] : [],
    );
    return this.#store.firstReceived(ids, time);
  }
}

function isUndated(record: Submission["records"][number]): boolean {
  return !(record instanceof BadRecord) && record.timestamp === undefined;
}

function explainTime(timestamp: Micros, isEarly: boolean, rowsDays: number): string {
  const subject = `The timestamp ${toIso(timestamp)}`;
  if (!isEarly)
    return `${subject} is more than a day ahead of the collector's clock. Check the sender's clock and time zone.`;
  if (timestamp < 0) return `${subject} is before 1970.`;
  return `${subject} is older than the retention of ${rowsDays}d. Start the collector with a longer --retention, or --retention off.`;
}
