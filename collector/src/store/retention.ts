import { DAY, floorTo, type Micros } from "../time/micros.js";

/** For how many days each kind of data is kept. `Infinity` is for ever. */
export interface Retention {
  readonly rowsDays: number;
  readonly hourlyDays: number;
  readonly dailyDays: number;
}

/** The longest periods of the retention rules: of any, and of those that also cover spans and metric points. */
export interface RuledDays {
  readonly rows: number;
  readonly signals: number;
}

/**
 * After how many days each kind of data is dropped. A rule that keeps some entries for longer keeps their whole day.
 */
export interface Lifetimes extends Retention {
  readonly signalDays: number;
}

/** The times from which the rows, and the hourly rollups, are known to be complete. The second begins a UTC day. */
export interface Horizons {
  readonly rows: Micros;
  readonly hourly: Micros;
}

/** What a new store keeps. */
export const DEFAULT_RETENTION: Retention = { rowsDays: 30, hourlyDays: 90, dailyDays: 365 };

// TimescaleDB refreshes the daily aggregate from the hourly one, over a window that must span two whole days.
const MIN_HOURLY_DAYS = 3;

/** The retention in force when some of it is changed: stats are never kept for less time than what they count. */
export function resolveRetention(current: Retention, changes: Partial<Retention>): Retention {
  const rowsDays = changes.rowsDays ?? current.rowsDays;
  // A period that was only raised to match the rows falls back when they do.
  const inherited = (key: keyof Retention) =>
    rowsDays < current.rowsDays && current[key] === current.rowsDays ? DEFAULT_RETENTION[key] : current[key];
  const hourlyDays = Math.max(changes.hourlyDays ?? inherited("hourlyDays"), rowsDays, MIN_HOURLY_DAYS);
  return { rowsDays, hourlyDays, dailyDays: Math.max(changes.dailyDays ?? inherited("dailyDays"), hourlyDays) };
}

/** The lifetimes under a retention and its rules. */
export function lifetimesOf(retention: Retention, ruled: RuledDays): Lifetimes {
  return {
    rowsDays: Math.max(retention.rowsDays, ruled.rows),
    signalDays: Math.max(retention.rowsDays, ruled.signals),
    hourlyDays: Math.max(retention.hourlyDays, ruled.rows),
    dailyDays: Math.max(retention.dailyDays, ruled.rows),
  };
}

/** The start of the oldest UTC day that a period keeps. Data expires a whole day at a time. */
export function keptSince(days: number, now: Micros): Micros {
  return floorTo(DAY, Math.max(now - days * DAY, 0));
}

/** A period as JSON and the database hold it, where null is for ever. */
export function daysOrNull(days: number): number | null {
  return days < Infinity ? days : null;
}

/** A period in words. */
export function describeDays(days: number): string {
  return days === Infinity ? "for ever" : `for ${days} ${days === 1 ? "day" : "days"}`;
}

/** From when the rows and the hourly rollups are complete, given what earlier retentions have removed. */
export function horizonsOf(retention: Retention, expiredBefore: Horizons, now: Micros): Horizons {
  return {
    rows: Math.max(keptSince(retention.rowsDays, now), expiredBefore.rows),
    hourly: Math.max(keptSince(retention.hourlyDays, now), expiredBefore.hourly),
  };
}

/** Reads and changes a store's retention. */
export interface StoreRetention {
  /** The retention that applies where no retention rule does. */
  readonly current: Retention;
  readonly lifetimes: Lifetimes;
  /** For how many days a tenant's oldest entry may be kept, under the retention and its rules. */
  daysKept(tenant: string): number;
  /** Applies some changes to the retention, and reloads the retention rules. */
  change(changes: Partial<Retention>): Promise<void>;
}
