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
import { GroupCommit, type Refusal } from "./group-commit.js";
import { type Submission, sizeOf, sizeOfColumns } from "./submission.js";

type StoreRoles = Pick<Store, "id" | "writer" | "signals" | "retention">;

/** Resolves when every record of a submission is durably stored or rejected. */
export type Submit = (submission: Submission) => Promise<SubmitResult>;

/** What stands between senders and the store. The collector's own records go round both. */
export interface Guards {
  /** Resolves when the disk has room, to a function that is called once the records are written. */
  readonly gate: { admit(records: number, characters: number): Promise<() => void> } | undefined;
  readonly activeRules: { of(tenant: string): CompiledRules | undefined };
  /** Sees a tenant's rows before their commit, and may return a function that is called after it. */
  readonly lateArrivals?: { watch(tenant: string, rows: readonly Row[]): (() => void) | undefined };
}

/** The one way into the store: admits records, gives them ids, and answers when they are committed. */
export class Ingest {
  /** Each hears of every commit, and may ask for its new rows. They are listed once, and only if one asks. */
  readonly listeners: ((rows: () => readonly Row[]) => void)[] = [];
  #heard: Promise<unknown> = Promise.resolve();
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
      fullRows: store.writer.rowsPerCommit,
      newGroup: () => store.writer.newGroup(),
      prepare: (rows) => store.writer.prepare?.(rows),
      write: (rows) => this.#appendLogs(rows),
    });
    this.#signals = new GroupCommit<SignalRow>({
      fullRows: store.writer.rowsPerCommit,
      newGroup: () => [],
      prepare: (rows) => store.signals.prepare?.(rows),
      write: async (rows) => {
        await metrics.writes.watch("signals", store.signals.append([...rows]));
        metrics.signals.inc(rows.length);
      },
    });
  }

  /** Checks a caller, and only then lets an input read their request into reserved memory and submit its records. */
  async accept<Result>(
    caller: Caller,
    adapter: (reservation: Reservation, submit: Submit) => Promise<Result>,
  ): Promise<Result> {
    requireScope(caller, "write");
    const spend = this.#limits.admit(caller, "records");
    const submit: Submit = (submission) => {
      spend(submission.records.length);
      return this.#storeWhenThereIsRoom(caller, submission);
    };
    return this.#capacity.reserve((reservation) => adapter(reservation, submit));
  }

  /** Stores a submission with no check of its sender. */
  async store(caller: Caller, submission: Submission, source: Origin["source"]): Promise<SubmitResult> {
    const admission = new Admission(caller, source, submission, this.#store.retention.daysKept(caller.tenant));
    const undated = admission.undatedIds();
    const receipts = () =>
      this.#metrics.writes.watch("receipts", this.#store.writer.firstReceived(undated, admission.receivedAt));
    admission.admitLogs(undated.length > 0 ? await receipts() : undefined);
    if (admission.hasSignals) await runInSlices(admission.admitSignals());
    const screen = source === "client" ? this.#guards.activeRules.of(caller.tenant) : undefined;
    if (screen) await runInSlices(admission.screen(screen));
    return this.#commit(caller.tenant, admission);
  }

  /** What a sender may need to know. */
  info(caller: Caller): CollectorInfo {
    return {
      version: VERSION,
      destination_id: createHash("sha256").update(`${this.#store.id}\0${caller.tenant}`).digest("hex").slice(0, 32),
      retention_days: daysOrNull(this.#store.retention.daysKept(caller.tenant)),
    };
  }

  async #storeWhenThereIsRoom(caller: Caller, submission: Submission): Promise<SubmitResult> {
    const { gate } = this.#guards;
    if (!gate) return this.store(caller, submission, "client");
    const { records } = submission;
    const characters = records.reduce((sum, record) => sum + sizeOf(record), 0);
    const written = await this.#metrics.writes.watch("room", gate.admit(records.length, characters));
    return this.store(caller, submission, "client").finally(written);
  }

  async #commit(tenant: string, admission: Admission): Promise<SubmitResult> {
    const { signalRows, rejected } = admission;
    const [refusedLogs, refusedSignals] = await Promise.all([
      this.#commitLogs(tenant, admission.takeRows()),
      this.#commitSignals([...signalRows.keys()]),
    ]);
    for (const { row, reason } of refusedLogs) rejected.push({ index: admission.indexOf(row), reason });
    const byRecord = new Map(refusedSignals.map(({ row, reason }) => [signalRows.get(row) ?? 0, reason]));
    for (const [index, reason] of byRecord) rejected.push({ index, reason });
    if (rejected.length > 0) this.#metrics.records.inc({ outcome: "rejected" }, rejected.length);
    return {
      accepted: admission.recordCount - rejected.length,
      rejected: rejected.sort((a, b) => a.index - b.index),
    };
  }

  /** Not `await`, which would keep the rows in memory until the commit. */
  #commitLogs(tenant: string, rows: Row[]): Promise<Refusal<Row>[]> {
    const afterCommit = this.#guards.lateArrivals?.watch(tenant, rows);
    const committing = this.#logs.commit(rows);
    return afterCommit ? committing.finally(afterCommit) : committing;
  }

  /** In parts, since a frame's lines can hold far more spans and points than a store should prepare in one go. */
  async #commitSignals(rows: readonly SignalRow[]): Promise<Refusal<SignalRow>[]> {
    const refusals: Refusal<SignalRow>[][] = [];
    let start = 0;
    let size = 0;
    for (const [index, { columns }] of rows.entries()) {
      const end = index + 1;
      size += sizeOfColumns(columns);
      if (end < rows.length && end - start < LIMITS.frameRecords && size < LIMITS.frameBytes) continue;
      refusals.push(await this.#signals.commit(rows.slice(start, end)));
      start = end;
      size = 0;
    }
    return refusals.flat();
  }

  async #appendLogs(rows: Rows): Promise<void> {
    const stopTimer = this.#metrics.commitSeconds.startTimer();
    const appending = this.#metrics.writes.watch("entries", this.#store.writer.append(rows));
    // Commits overlap and may finish out of turn, but are heard of in the order in which they began.
    this.#heard = Promise.allSettled([appending, this.#heard]).then(([commit]) => {
      if (commit.status === "fulfilled") this.#announce(commit.value);
    });
    const fresh = await appending;
    stopTimer();
    this.#metrics.records.inc({ outcome: "stored" }, fresh.length);
    this.#metrics.records.inc({ outcome: "duplicate" }, rows.length - fresh.length);
  }

  #announce(fresh: Rows): void {
    let listed: Row[] | undefined;
    for (const listener of this.listeners) listener(() => (listed ??= [...fresh]));
  }
}
