import { type Micros, toIso } from "../../time/micros.js";
import { type Horizons, keptSince, type Retention } from "../retention.js";
import type { Session } from "./database.js";
import { micros } from "./statement.js";

/** The retention that all of a database's collectors follow, and what earlier ones have removed. */
export interface StoredRetention {
  readonly retention: Retention;
  readonly expiredBefore: Horizons;
}

/** The stored retention, unless the database is new. */
export async function readRetention(session: Session): Promise<StoredRetention | undefined> {
  const [row] = await session.query<
    Record<"rows" | "hourly" | "daily", number | null> & Record<"rows_before" | "hourly_before", string | null>
  >(`
    SELECT rows_days AS rows, hourly_days AS hourly, daily_days AS daily,
      ${micros("rows_expired_before")} AS rows_before, ${micros("hourly_expired_before")} AS hourly_before
    FROM telemetry_retention`);
  if (!row) return undefined;
  return {
    retention: { rowsDays: row.rows ?? Infinity, hourlyDays: row.hourly ?? Infinity, dailyDays: row.daily ?? Infinity },
    expiredBefore: { rows: Number(row.rows_before), hourly: Number(row.hourly_before) },
  };
}

/** Stores a retention, and notes up to when the one before it may have removed something. */
export async function writeRetention(
  session: Session,
  previous: Retention,
  next: Retention,
  now: Micros,
): Promise<void> {
  const lastDayBefore = (cutoff: string) =>
    `(SELECT max(period_start) + INTERVAL '24 hours' FROM telemetry_counts_daily WHERE period_start < ${cutoff})`;
  await session.query(
    `INSERT INTO telemetry_retention AS old VALUES (true, $1, $2, $3, NULL, NULL)
     ON CONFLICT (only_row) DO UPDATE SET rows_days = $1, hourly_days = $2, daily_days = $3,
       rows_expired_before = greatest(old.rows_expired_before, ${lastDayBefore("$4")}),
       hourly_expired_before = greatest(old.hourly_expired_before, ${lastDayBefore("$5")})`,
    [
      ...[next.rowsDays, next.hourlyDays, next.dailyDays].map((days) => (days < Infinity ? days : null)),
      ...[previous.rowsDays, previous.hourlyDays].map((days) => toIso(keptSince(days, now))),
    ],
  );
}
