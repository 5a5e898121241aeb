import type { Session } from "../../database/database.js";
import type { Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { Lifetimes, Retention } from "../retention.js";

/** The names of the engines, which are also the folders of their migrations. */
export type EngineName = "postgres" | "timescale";

/** The tables of spans and metric points, which are partitioned by day and expire with the entries. */
export const SIGNAL_TABLES = ["telemetry_spans", "telemetry_metric_points"];

/** How long `tryToPrepareDays` waits for a lock. It has one of the connections for writes meanwhile. */
export const PREPARE_WAIT_MS = 20;

/** For how many days each rollup is kept. */
export function rollupPeriods({ hourlyDays, dailyDays }: Retention): Record<string, number> {
  return { telemetry_stats_hourly: hourlyDays, telemetry_stats_totals: hourlyDays, telemetry_stats_daily: dailyDays };
}

/** A partition or a chunk, and the disk that it takes with its indexes. */
export interface SizedRange extends TimeRange {
  readonly bytes: number;
}

/** A day of a table, from which some rows have been deleted. */
export interface ThinnedDay {
  readonly relation: string;
  readonly day: Micros;
  readonly removed: number;
}

/** All that differs between plain PostgreSQL and TimescaleDB: partitions, rollups and retention. */
export interface Engine {
  /** Whether sealing may replace rows by packed blocks. */
  readonly canPack: boolean;
  /** Makes room for rows of these UTC days, however long that takes. Runs before their transaction. */
  prepareDays(session: Session, table: string, days: Iterable<Micros>): Promise<void>;
  /** Resolves to whether a commit of these days now needs no lock that another session holds. It hardly waits. */
  tryToPrepareDays(session: Session, table: string, days: readonly Micros[]): Promise<boolean>;
  /** Whether either has been done for a day. */
  isPrepared(table: string, day: Micros): boolean;
  /** Makes room for tomorrow where that can be done ahead, so that midnight needs no lock. */
  prepareAhead(session: Session, now: Micros): Promise<void>;
  /** Stops trusting what those have done, as when another collector may have dropped a day. */
  forgetDays(): void;
  /** The times of each partition, or of each day that has a chunk, of `telemetry_logs`. */
  rangesOfRows(session: Session): Promise<TimeRange[]>;
  /** The partitions or chunks of a table of entries, spans or points. For `telemetry_logs`, those of its rows. */
  sizesOf(session: Session, table: string): Promise<SizedRange[]>;
  /** The disk that the rollups take, as far as they are not ordinary tables. */
  bytesOfAggregates(session: Session): Promise<number>;
  /** Brings the rollups up to date. */
  rollUp(session: Session, now: Micros): Promise<void>;
  /** Follows a change of retention. Runs in the transaction that records it, after `rollUp`. */
  changeRetention(session: Session, previous: Lifetimes | undefined, next: Lifetimes): Promise<void>;
  /** Removes what has expired, as far as the database does not do so itself. */
  expire(session: Session, lifetimes: Lifetimes, now: Micros): Promise<void>;
  /** Removes the entries, spans and points before a day, and keeps the stats. Resolves to false if a lock is in the way. */
  dropDaysBefore(session: Session, day: Micros): Promise<boolean>;
  /** Keeps the stats of entries that the session's transaction has removed. `counts` is JSON, as for `uncount`. */
  keepCounts(session: Session, counts: string): Promise<void>;
  /** Adds to the hourly or the daily stats, where no row stands behind the counts. `counts` is a query for them. */
  carryCounts(session: Session, granularity: "hour" | "day", counts: string): Promise<void>;
  /** Gives back a day's disk, if enough of its rows have gone. Resolves to false if a lock is in the way. */
  shrinkDay(session: Session, thinned: ThinnedDay, spareBytes: number): Promise<boolean>;
  /** Says what of the upkeep keeps going wrong with no statement of the collector's failing, if anything does. */
  findTrouble(session: Session): Promise<string | undefined>;
}
