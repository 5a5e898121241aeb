import { createHash } from "node:crypto";
import type { CollectorInfo, SubmitResult } from "@logferry/telemetry";
import { type Caller, requireScope } from "../access/caller.js";
import type { RateLimits } from "../access/rate-limits.js";
import { LIMITS } from "../limits/limits.js";
import type { Capacity, Reservation } from "../load/capacity.js";
import { runInSlices } from "../load/time-slices.js";
import type { Metrics } from "../metrics/metrics.js";
import { daysOrNull } from "../store/retention.js";
import type { Origin, Row, Rows } from "../store/row.js";
import type { SignalRow } from "../store/signals.js";
import type { Store } from "../store/store.js";
import { VERSION } from "../version/version.js";
import { Admission } from "./admission.js";
import type { CompiledRules } from "./compiled-rules.js";
import { GroupCommit, type RejectedRow } from "./group-commit.js";
import { type Submission, sizeOf, sizeOfColumns } from "./submission.js";

type StoreRoles = Pick<Store, "id" | "writer" | "signals" | "retention">;

/** Resolves when every record of a submission is durably stored or rejected. */
export type Submit = (submission: Submission) => Promise<SubmitResult>;

/** The steps between a sender and the store. The collector's own logs bypass the gate and the ingest rules. */
export interface Guards {
  /** Waits until the disk has room. Resolves to a function to call once the records are written. */
  readonly diskGate: { admit(records: number, characters: number): Promise<() => void> } | undefined;
  readonly activeRules: { of(tenant: string): CompiledRules | undefined };
  /** Sees a tenant's rows before their commit, and may return a function that is called after it. */
  readonly lateArrivals?: { watch(tenant: string, rows: readonly Row[]): (() => void) | undefined };
}

/** The only write path: validates records, gives them ids, and resolves when they are committed. */
export class Ingest {
  /** Called after every commit. `rows` returns its new rows, which are decoded lazily and at most once. */
  readonly listeners: ((rows: () => readonly Row[]) => void)[] = [];
  #notified: Promise<unknown> = Promise.resolve();
  readonly #store: StoreRoles;
  readonly #metrics: Metrics;
  readonly #capacity: Capacity;
  readonly #limits: RateLimits;
  readonly #guards: Guards;
  readonly #logs: GroupCommit<Row>;
  readonly #signals: GroupCommit<SignalRow>;

  constructor(store: StoreRoles, metrics: Metrics, capacity: Capacity, limits: RateLimits, guards: Guards) {
    this.#guards = guards;
    this.#store = store;
    this.#metrics = metrics;
    this.#capacity = capacity;
    this.#limits = limits;
    this.#logs = new GroupCommit({
      rowsPerCommit: store.writer.rowsPerCommit,
      newGroup: () => store.writer.newGroup(),
      prepare: (rows) => store.writer.prepare?.(rows),
      write: (rows) => this.#appendLogs(rows),
    });
    this.#signals = new GroupCommit<SignalRow>({
      rowsPerCommit: store.writer.rowsPerCommit,
      newGroup: () => [],
      prepare: (rows) => store.signals.prepare?.(rows),
      write: async (rows) => {
        await metrics.writes.watch("signals", store.signals.append([...rows]));
        metrics.signals.inc(rows.length);
      },
    });
  }

  /** Checks the caller's scope and rate limit, and then calls `parseAndSubmit` to read the request and submit its records. */
  async accept<Result>(
    caller: Caller,
    parseAndSubmit: (reservation: Reservation, submit: Submit) => Promise<Result>,
  ): Promise<Result> {
    requireScope(caller, "write");
    const spend = this.#limits.check(caller, "records");
    const submit: Submit = (submission) => {
      spend(submission.records.length);
      return this.#storeWhenThereIsRoom(caller, submission);
    };
    return this.#capacity.reserve((reservation) => parseAndSubmit(reservation, submit));
  }

  /** Stores a submission without checking its sender's scope or rate limit. */
  async store(caller: Caller, submission: Submission, source: Origin["source"]): Promise<SubmitResult> {
    const admission = new Admission(caller, source, submission, this.#store.retention.daysKept(caller.tenant));
    const undated = admission.undatedIds();
    const firstArrivalTimes = () =>
      this.#metrics.writes.watch("receipts", this.#store.writer.firstReceived(undated, admission.receivedAt));
    admission.buildLogRows(undated.length > 0 ? await firstArrivalTimes() : undefined);
    if (admission.hasSignals) await runInSlices(admission.buildSignalRows());
    const rules = source === "client" ? this.#guards.activeRules.of(caller.tenant) : undefined;
    if (rules) await runInSlices(admission.applyRules(rules));
    return this.#commit(caller.tenant, admission);
  }

  /** The collector's version, destination id and retention, for senders. */
  info(caller: Caller): CollectorInfo {
    return {
      version: VERSION,
      destination_id: createHash("sha256").update(`${this.#store.id}\0${caller.tenant}`).digest("hex").slice(0, 32),
      retention_days: daysOrNull(this.#store.retention.daysKept(caller.tenant)),
    };
  }

  async #storeWhenThereIsRoom(caller: Caller, submission: Submission): Promise<SubmitResult> {
    const { diskGate } = this.#guards;
    if (!diskGate) return this.store(caller, submission, "client");
    const { records } = submission;
    const characters = records.reduce((sum, record) => sum + sizeOf(record), 0);
    const releaseRoom = await this.#metrics.writes.watch("room", diskGate.admit(records.length, characters));
    return this.store(caller, submission, "client").finally(releaseRoom);
  }

  async #commit(tenant: string, admission: Admission): Promise<SubmitResult> {
    const { signalRows, rejected } = admission;
    const [rejectedLogs, rejectedSignals] = await Promise.all([
      this.#commitLogs(tenant, admission.takeRows()),
      this.#commitSignals([...signalRows.keys()]),
    ]);
    for (const { row, reason } of rejectedLogs) rejected.push({ index: admission.indexOf(row), reason });
    const byRecord = new Map(rejectedSignals.map(({ row, reason }) => [signalRows.get(row) ?? 0, reason]));
    for (const [index, reason] of byRecord) rejected.push({ index, reason });
    if (rejected.length > 0) this.#metrics.records.inc({ outcome: "rejected" }, rejected.length);
    return {
      accepted: admission.recordCount - rejected.length,
      rejected: rejected.sort((a, b) => a.index - b.index),
    };
  }

  /** Not `await`, which would keep the rows in memory until the commit. */
  #commitLogs(tenant: string, rows: Row[]): Promise<RejectedRow<Row>[]> {
    const afterCommit = this.#guards.lateArrivals?.watch(tenant, rows);
    const committing = this.#logs.commit(rows);
    return afterCommit ? committing.finally(afterCommit) : committing;
  }

  /** Commits in chunks, since one frame can hold far more spans and points than a store should prepare at once. */
  async #commitSignals(rows: readonly SignalRow[]): Promise<RejectedRow<SignalRow>[]> {
    const rejections: RejectedRow<SignalRow>[][] = [];
    let start = 0;
    let size = 0;
    for (const [index, { columns }] of rows.entries()) {
      const end = index + 1;
      size += sizeOfColumns(columns);
      if (end < rows.length && end - start < LIMITS.frameRecords && size < LIMITS.frameBytes) continue;
      rejections.push(await this.#signals.commit(rows.slice(start, end)));
      start = end;
      size = 0;
    }
    return rejections.flat();
  }

  async #appendLogs(rows: Rows): Promise<void> {
    const stopTimer = this.#metrics.commitSeconds.startTimer();
    const appending = this.#metrics.writes.watch("entries", this.#store.writer.append(rows));
    // Commits overlap and may finish out of order, but listeners are notified in the order in which they began.
    this.#notified = Promise.allSettled([appending, this.#notified]).then(([commit]) => {
      if (commit.status === "fulfilled") this.#notifyListeners(commit.value);
    });
    const inserted = await appending;
    stopTimer();
    this.#metrics.records.inc({ outcome: "stored" }, inserted.length);
    this.#metrics.records.inc({ outcome: "duplicate" }, rows.length - inserted.length);
  }

  #notifyListeners(inserted: Rows): void {
    let listed: Row[] | undefined;
    for (const listener of this.listeners) listener(() => (listed ??= [...inserted]));
  }
}
