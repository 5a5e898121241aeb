import type { Severity } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import { CollectorError, type LogEntry, type Stats, type StatsDimension } from "@logferry/telemetry";
import type { Micros } from "../time/micros.js";
import type { Zone } from "../time/zone.js";
import type { Condition, Field } from "./condition.js";
import type { DiskMeter } from "./disk-usage.js";
import type { Plan, PlanRow } from "./pipeline/plan.js";
import type { Removal } from "./removal.js";
import type { Lifetimes, Retention } from "./retention.js";
import type { Group, Row, Rows } from "./row.js";
import type { SignalStore } from "./signals.js";

/** A tenant's data in a stretch of time. */
export interface Range {
  readonly tenant: string;
  /** Inclusive. */
  readonly from: Micros;
  /** Exclusive. */
  readonly to: Micros;
}

/** Which entries a read covers. */
export interface Selection extends Range {
  /** All must hold. */
  readonly conditions: readonly Condition[];
}

/** An entry's place in the order of reading. */
export interface Position {
  readonly timestamp: Micros;
  readonly id: string;
}

/** A request for entries in order. */
export interface LogsRequest extends Selection {
  readonly order: "asc" | "desc";
  readonly limit: number;
  /** Only entries beyond this one. */
  readonly after?: Position;
  /** The entries have only just been committed, so a replica will not do. */
  readonly justCommitted?: boolean;
}

/** The part of a request's range that lies beyond its cursor. Partitions are not pruned by a comparison of whole keys. */
export function remainingRange({ from, to, order, after }: LogsRequest): Pick<Range, "from" | "to"> {
  if (!after) return { from, to };
  return order === "asc"
    ? { from: Math.max(from, after.timestamp), to }
    : { from, to: Math.min(to, after.timestamp + 1) };
}

/** Some entries, and where to go on from if there are more. */
export interface LogsResult {
  readonly entries: LogEntry[];
  readonly next: Position | undefined;
}

/** A request for counts. */
export interface StatsRequest extends Selection {
  readonly granularity: "hour" | "day";
  readonly zone: Zone;
  readonly groupBy: readonly StatsDimension[];
}

/** A request for a field's most frequent values. */
export interface ValuesRequest extends Selection {
  readonly field: Field;
  /** Values are cut to this many characters. */
  readonly maxLength: number;
  /** Counts only this many of the newest entries. */
  readonly newest?: number;
  readonly limit: number;
}

/** How many entries have a value. */
export interface ValueCount {
  value: string;
  count: number;
}

/** How many entries of a level lie in a slot of time. */
export interface SlotCount {
  start: Micros;
  level: Severity;
  count: number;
}

/** How much a store holds of one tenant. */
export interface StoreStatus {
  readonly entries: number;
  /** Those that a search must still read one by one. */
  readonly unsealedEntries: number;
  /** The disk that all entries take, times the tenant's share of them. */
  readonly bytes: number;
}

/** How a round of sealing goes. */
export interface SealOptions {
  /** Called before each step. Resolves, when the step may begin, to its size as a share of a full one. Zero leaves it out. */
  pace?(): Promise<number>;
  /** Entries that are nearer than this to the present are left for a later round. */
  readonly settling?: Micros;
  /** The disk is short: waits for its turn at each step, and gives back all the space that it can. */
  readonly urgent?: boolean;
}

/** Thrown by `append` when the fault lies in a row, so that trying again cannot help. */
export class UnstorableRows extends Error {}

/** The failure of a database that may be back soon. */
export function unavailable(cause: unknown): CollectorError {
  return new CollectorError("unavailable", `The database is unavailable: ${messageOf(cause).replace(/[.\s]+$/, "")}.`, {
    cause,
    retryAfterMs: 1000,
  });
}

/** The failure of a read that took too long. */
export function queryTimedOut(cause: unknown): CollectorError {
  const message = "The query ran past the collector's --query-timeout. Narrow the time range or add a filter.";
  return new CollectorError("timeout", message, { cause });
}

/** Where entries live. When its database fails, a method rejects with a `CollectorError` that says to retry. */
export interface Store {
  /** Tells this store from every other, wherever it is reached. */
  readonly id: string;
  /** The engine and how it keeps the data, for the start-up message. */
  readonly description: string;
  /** The engine's name, for programs. */
  readonly engine: string;
  /** What holds where no retention rule does. */
  readonly retention: Retention;
  readonly lifetimes: Lifetimes;
  readonly signals: SignalStore;
  readonly removal: Removal;
  readonly disk: DiskMeter;
  /** How many rows make a commit that is worth its fixed cost. */
  readonly rowsInACommit: number;
  /** An empty group, of the kind that `append` takes at the least cost. */
  newGroup(): Group<Row>;
  /**
   * Does what a batch may have to wait long for, so that it does not hold up the others of its commit. Undefined if
   * there is nothing to do. `append` works without it.
   */
  prepare?(rows: readonly Row[]): Promise<unknown> | undefined;
  /** Commits durably the rows whose timestamp and id are not stored yet, and resolves to those. A failure may leave some. */
  append(rows: Rows): Promise<Rows>;
  /** For each id, the time that the first call with that id gave. */
  firstReceived(ids: readonly string[], now: Micros): Promise<Map<string, Micros>>;
  findLogs(request: LogsRequest): Promise<LogsResult>;
  /** Counts every committed row, also after the row has expired. */
  countLogs(request: StatsRequest): Promise<Stats>;
  /** The most frequent first. An entry that has no value for the field is not counted. */
  countValues(request: ValuesRequest): Promise<ValueCount[]>;
  /** In slots that begin at multiples of `step`. */
  countSlots(selection: Selection, step: Micros): Promise<SlotCount[]>;
  /** Runs a pipeline on the entries or the spans that are kept. */
  runPlan(plan: Plan): Promise<PlanRow[]>;
  /** The tenants that have any data. */
  tenants(): Promise<string[]>;
  status(tenant: string): Promise<StoreStatus>;
  /** For how many days a tenant's oldest entry may be kept, under the retention and its rules. */
  daysKept(tenant: string): number;
  /** Applies some changes to the retention, and follows the retention rules as they are stored now. */
  changeRetention(changes: Partial<Retention>): Promise<void>;
  /** Follows `--pack`, or else the stored setting. Resolves to the reason if entries should be packed and cannot be. */
  arrangePacking(setting?: boolean): Promise<string | undefined>;
  /** Seals the entries that have arrived, so that searches can skip them. Does nothing while another collector does it. */
  seal(options?: SealOptions): Promise<void>;
  /** Brings the rollups up to date and removes what has expired. Does nothing while another collector does it. */
  maintain(): Promise<void>;
  /** Resolves if the store can take writes. */
  check(): Promise<void>;
  close(): Promise<void>;
}
