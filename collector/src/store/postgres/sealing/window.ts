import type { Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { DAY, type Micros, toIso } from "../../../time/micros.js";
import type { Layout } from "../packing/layout.js";

/** The time range of a day that one transaction seals, for every tenant. Both ends are inclusive. */
export interface Window {
  readonly day: Micros;
  readonly first: Micros;
  readonly last: Micros;
  /** Whether more of the day is ready to be sealed. */
  readonly hasMore: boolean;
}

/** What bounds a window. */
export interface WindowLimits {
  /** The most rows, not counting further rows that share the last one's timestamp. */
  readonly rows: number;
  /** The times around the present in which more rows are expected, so that sealing them would soon be done again. */
  readonly settling: { readonly from: Micros; readonly to: Micros };
}

const UNSEALED_DAYS = `
  SELECT ${micros("day")} AS day FROM (
    SELECT DISTINCT date_bin(INTERVAL '24 hours', first_time, TIMESTAMPTZ 'epoch') AS day FROM telemetry_unsealed
    WHERE first_time >= 'epoch' AND first_time < '2200-01-01'
  ) days ORDER BY days.day DESC`;

const UNSEALED_BOUNDS = `
  SELECT ${micros("min(first_time)")} AS first, ${micros("max(last_time)")} AS last FROM telemetry_unsealed
  WHERE first_time >= $1 AND first_time < $2`;

/** The days that have something to seal, newest first, since those are searched most. */
export async function unsealedDays(session: Session): Promise<Micros[]> {
  return (await session.query<{ day: string }>(UNSEALED_DAYS)).map(({ day }) => Number(day));
}

/** The earliest time range of a day that is ready to be sealed, if there is one. */
export async function nextWindow(
  session: Session,
  layout: Layout,
  day: Micros,
  limits: WindowLimits,
): Promise<Window | undefined> {
  const whole = await unsealedRange(session, day, day + DAY);
  if (!whole) return undefined;
  const { first } = whole;
  const ready = await lastReady(session, layout, whole, limits);
  if (ready < first) return undefined;

  let last = await layout.sealing.windowEnd(session, { day, first, last: ready });
  const [cutOff] = await session.query<{ time: string }>(
    `SELECT ${micros("timestamp")} AS time FROM (
       SELECT timestamp FROM ${layout.rowsTable} WHERE timestamp BETWEEN $1 AND $2 ORDER BY timestamp OFFSET ${limits.rows - 1} LIMIT 1
     ) last`,
    [first, last].map(toIso),
  );
  if (cutOff) last = Number(cutOff.time);
  return { day, first, last, hasMore: last < ready };
}

/** From the first to the last time of a day's unsealed ranges before `end`, if it has any. Both are inclusive. */
export async function unsealedRange(
  session: Session,
  day: Micros,
  end: Micros,
): Promise<{ first: Micros; last: Micros } | undefined> {
  const [found] = await session.query<{ first: string | null; last: string }>(UNSEALED_BOUNDS, [
    toIso(day),
    toIso(end),
  ]);
  return found?.first ? { first: Number(found.first), last: Math.min(Number(found.last), end - 1) } : undefined;
}

/** The end of an unsealed range, or the time just before its rows that are too close to the present to seal. */
async function lastReady(
  session: Session,
  layout: Layout,
  range: { first: Micros; last: Micros },
  { settling }: WindowLimits,
) {
  const from = Math.max(range.first, settling.from);
  const to = Math.min(range.last + 1, settling.to);
  if (from >= to) return range.last;
  const sql = `SELECT FROM ${layout.rowsTable} WHERE timestamp >= $1 AND timestamp < $2 ORDER BY timestamp LIMIT 1`;
  const [isSettling] = await session.query(sql, [from, to].map(toIso));
  return isSettling ? from - 1 : range.last;
}
