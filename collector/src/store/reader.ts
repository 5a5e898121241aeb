import type { Severity } from "@logferry/logging";
import type { LogEntry, Stats, StatsDimension } from "@logferry/telemetry";
import type { Micros } from "../time/micros.js";
import type { Zone } from "../time/zone.js";
import type { Condition, Field } from "./condition.js";
import type { Plan, PlanRow } from "./pipeline/plan.js";

/** A tenant's data in a time range. */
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

/** An entry's position in the order of reading. */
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
  /** The entries have only just been committed, so a replica may not have them yet. */
  readonly justCommitted?: boolean;
}

/**
 * The part of a request's range that lies beyond its cursor. PostgreSQL cannot prune partitions by a comparison of
 * `(timestamp, id)`, so the range must be narrowed too.
 */
export function remainingRange({ from, to, order, after }: LogsRequest): Pick<Range, "from" | "to"> {
  if (!after) return { from, to };
  return order === "asc"
    ? { from: Math.max(from, after.timestamp), to }
    : { from, to: Math.min(to, after.timestamp + 1) };
}

/** Some entries, and the cursor of the next page if there are more. */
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

/** Searches and counts log entries. */
export interface LogReader {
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
}
