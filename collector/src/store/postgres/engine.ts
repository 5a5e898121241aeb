import type { Session } from "../../database/database.js";
import type { Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { Lifetimes, Retention } from "../retention.js";
import type { Packing } from "./packing/packing.js";

/** How long `tryToPrepareDays` waits for a lock. It holds one of the connections for writes meanwhile. */
export const PREPARE_WAIT_MS = 20;

/** For how many days each rollup is kept. */
export function rollupPeriods({ hourlyDays, dailyDays }: Retention): Record<string, number> {
  return { telemetry_stats_hourly: hourlyDays, telemetry_stats_totals: hourlyDays, telemetry_stats_daily: dailyDays };
}

/** A partition or a chunk, and the disk that it takes with its indexes. */
export interface SizedRange extends TimeRange {
  readonly bytes: number;
}

/** A day of a table from which some rows have been deleted, and whose disk space has not been freed yet. */
export interface UncompactedDay {
  readonly relation: string;
  readonly day: Micros;
  readonly removed: number;
}

/** All that differs between plain PostgreSQL and TimescaleDB, by role. Code takes only the roles that it uses. */
export interface Engine {
  readonly partitions: Partitions;
  readonly rollups: Rollups;
  readonly expiry: Expiry;
  readonly sizes: Sizes;
  readonly compaction: Compaction;
  readonly packing: Packing;
}

/** Creates the partitions or chunks that new rows need, and caches which exist. */
export interface Partitions {
  /**
   * Makes sure that a table can take rows of these UTC days, however long that takes. Runs before their transaction.
   */
  prepareDays(session: Session, table: string, days: Iterable<Micros>): Promise<void>;
  /** The same, but waits only briefly for a lock. Resolves to whether a commit of these days can now go ahead. */
  tryToPrepareDays(session: Session, table: string, days: readonly Micros[]): Promise<boolean>;
  /** Whether a day is known to be prepared. */
  isPrepared(table: string, day: Micros): boolean;
  /** Prepares tomorrow where the engine can, so that the first write after midnight needs no lock. */
  prepareAhead(session: Session, now: Micros): Promise<void>;
  /** Clears the cache of prepared days, as when another collector may have dropped one. */
  clearCache(): void;
}

/** Keeps the hourly and daily counts of entries. */
export interface Rollups {
  /** Brings the rollups up to date. */
  rollUp(session: Session, now: Micros): Promise<void>;
  /**
   * Keeps the stats of entries that the session's transaction has removed. `counts` is JSON, as for `subtractCounts`.
   */
  keepCounts(session: Session, counts: string): Promise<void>;
  /** Adds counts that have no rows behind them to the hourly or the daily stats. `counts` is a query for them. */
  carryCounts(session: Session, granularity: "hour" | "day", counts: string): Promise<void>;
}

/** Removes whole days once they are past the retention. */
export interface Expiry {
  /** Applies a change of retention. Runs in the transaction that stores the change, after `Rollups.rollUp`. */
  changeRetention(session: Session, previous: Lifetimes | undefined, next: Lifetimes): Promise<void>;
  /** Removes what has expired, unless the database does that itself. */
  expire(session: Session, lifetimes: Lifetimes, now: Micros): Promise<void>;
  /**
   * Removes the entries, spans and points before a day, and keeps the stats. Resolves to false if a lock prevents that.
   */
  dropDaysBefore(session: Session, day: Micros): Promise<boolean>;
  /** Describes maintenance that keeps failing although no statement of the collector's fails, if any does. */
  findProblem(session: Session): Promise<string | undefined>;
}

/** Lists and measures the partitions or chunks. */
export interface Sizes {
  /** The time range of each partition, or of each day that has a chunk, of `telemetry_logs`. */
  rangesOfRows(session: Session): Promise<TimeRange[]>;
  /** The partitions or chunks of a table of entries, spans or points. For `telemetry_logs`, those of its rows. */
  sizesOf(session: Session, table: string): Promise<SizedRange[]>;
  /** The disk space of those rollups that are not ordinary tables. */
  bytesOfAggregates(session: Session): Promise<number>;
}

/** Frees the disk space of deleted rows. */
export interface Compaction {
  /** Rewrites a day, if enough of its rows were deleted. Resolves to false if a lock prevents that. */
  shrinkDay(session: Session, day: UncompactedDay, spareBytes: number): Promise<boolean>;
}
