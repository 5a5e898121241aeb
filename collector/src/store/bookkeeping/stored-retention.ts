import type { Session } from "../../database/database.js";
import { micros } from "../../database/statement.js";
import { type Micros, toIso } from "../../time/micros.js";
import { daysOrNull, type Horizons, keptSince, type Retention, type RuledDays } from "../retention.js";

/** The retention that all of a database's collectors follow, and what earlier ones have removed. */
export interface StoredRetention {
  readonly retention: Retention;
  /** The rules' longest periods, as last applied to the partitions and policies. */
  readonly ruled: RuledDays;
  readonly expiredBefore: Horizons;
}

/** The key in `logferry_early_expiry` that stands for every tenant. */
export const EVERY_TENANT = "";

type Found = Record<"rows" | "hourly" | "daily", number | null> &
  Record<"ruled_rows" | "ruled_signals", number> &
  Record<"rows_before" | "hourly_before", string | null>;

const RULED_DAYS = `
  SELECT tenant, max(days) AS rows, coalesce(max(days) FILTER (WHERE query = ''), 0) AS signals
  FROM (SELECT tenant, query, coalesce(days::float8, 'Infinity') AS days FROM logferry_retention_rules) rules
  GROUP BY tenant`;

/** The stored retention, unless the database is new. */
export async function readRetention(session: Session): Promise<StoredRetention | undefined> {
  const [row] = await session.query<Found>(`
    SELECT rows_days AS rows, hourly_days AS hourly, daily_days AS daily,
      ruled_rows_days AS ruled_rows, ruled_signal_days AS ruled_signals,
      ${micros("rows_expired_before")} AS rows_before, ${micros("hourly_expired_before")} AS hourly_before
    FROM telemetry_retention`);
  if (!row) return undefined;
  return {
    retention: { rowsDays: row.rows ?? Infinity, hourlyDays: row.hourly ?? Infinity, dailyDays: row.daily ?? Infinity },
    ruled: { rows: row.ruled_rows, signals: row.ruled_signals },
    expiredBefore: { rows: Number(row.rows_before), hourly: Number(row.hourly_before) },
  };
}

/** Stores a retention, and the longest periods of its rules. */
export async function writeRetention(session: Session, retention: Retention, ruled: RuledDays): Promise<void> {
  const periods = [retention.rowsDays, retention.hourlyDays, retention.dailyDays];
  await session.query(
    `INSERT INTO telemetry_retention (rows_days, hourly_days, daily_days, ruled_rows_days, ruled_signal_days)
     VALUES ($1, $2, $3, $4::text::float8, $5::text::float8)
     ON CONFLICT (only_row) DO UPDATE SET rows_days = $1, hourly_days = $2, daily_days = $3,
       ruled_rows_days = excluded.ruled_rows_days, ruled_signal_days = excluded.ruled_signal_days`,
    [...periods.map(daysOrNull), String(ruled.rows), String(ruled.signals)],
  );
}

/** Records up to when data may have been removed by a retention that applied until some time. */
export async function recordExpiry(session: Session, ended: Retention, time: Micros): Promise<void> {
  const lastDayBefore = (cutoff: string) =>
    `(SELECT max(period_start) + INTERVAL '24 hours' FROM telemetry_counts_daily WHERE period_start < ${cutoff})`;
  await session.query(
    `UPDATE telemetry_retention SET rows_expired_before = greatest(rows_expired_before, ${lastDayBefore("$1")}),
       hourly_expired_before = greatest(hourly_expired_before, ${lastDayBefore("$2")})`,
    [ended.rowsDays, ended.hourlyDays].map((days) => toIso(keptSince(days, time))),
  );
}

/** The longest periods of each tenant's retention rules. */
export async function readRuledDays(session: Session): Promise<Map<string, RuledDays>> {
  const found = await session.query<RuledDays & { tenant: string }>(RULED_DAYS);
  return new Map(found.map(({ tenant, ...days }) => [tenant, days]));
}

/** For each tenant, the time before which some entries have expired ahead of their day's end. */
export async function readEarlyExpiry(session: Session): Promise<Map<string, Micros>> {
  const found = await session.query<{ tenant: string; before: string }>(
    `SELECT tenant, ${micros("before")} AS before FROM logferry_early_expiry`,
  );
  return new Map(found.map(({ tenant, before }) => [tenant, Number(before)]));
}

/** Records that some of a tenant's entries before a time are about to expire. */
export async function writeEarlyExpiry(session: Session, tenant: string, before: Micros): Promise<void> {
  await session.query(
    `INSERT INTO logferry_early_expiry AS old VALUES ($1, $2)
     ON CONFLICT (tenant) DO UPDATE SET before = greatest(old.before, excluded.before)`,
    [tenant, toIso(before)],
  );
}
