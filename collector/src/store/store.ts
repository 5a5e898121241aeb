import { messageOf } from "@logferry/logging/internal";
import { CollectorError, type LogEntry, type Stats, type StatsDimension } from "@logferry/telemetry";
import type { Micros } from "../time/micros.js";
import type { Zone } from "../time/zone.js";
import type { Condition } from "./condition.js";
import type { Retention } from "./retention.js";
import type { Row } from "./row.js";

/** Which entries a read covers. */
export interface Selection {
  readonly tenant: string;
  /** Inclusive. */
  readonly from: Micros;
  /** Exclusive. */
  readonly to: Micros;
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

/** Thrown by `append` when the fault lies in a row, so that trying again cannot help. */
export class UnstorableRows extends Error {}

/** The failure of a database that may be back soon. */
export function unavailable(cause: unknown): CollectorError {
  return new CollectorError("unavailable", `The database is unavailable: ${messageOf(cause)}.`, {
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
  readonly retention: Retention;
  /** Commits durably, all or nothing, the rows whose timestamp and id are not stored yet. Resolves to those. */
  append(rows: readonly Row[]): Promise<readonly Row[]>;
  /** For each id, the time that the first call with that id gave. */
  firstReceived(ids: readonly string[], now: Micros): Promise<Map<string, Micros>>;
  findLogs(request: LogsRequest): Promise<LogsResult>;
  /** Counts every committed row, also after the row has expired. */
  countLogs(request: StatsRequest): Promise<Stats>;
  /** Brings the rollups up to date and removes what has expired. Does nothing while another collector does it. */
  maintain(): Promise<void>;
  /** Resolves if the store can take writes. */
  check(): Promise<void>;
  close(): Promise<void>;
}
