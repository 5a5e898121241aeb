import type { Counts, Stats, StatsDimension, StatsEntry } from "@logferry/telemetry";
import { ceilTo, now as currentTime, DAY, floorTo, HOUR, MINUTE, type Micros, toIso } from "../time/micros.js";
import { type Offset, Zone } from "../time/zone.js";
import { canUseRollups } from "./condition.js";
import type { StatsRequest } from "./reader.js";
import type { Horizons } from "./retention.js";

/** The tables that counts can come from. */
export type Tier = "daily" | "hourly" | "rows";

/** A part of a range, and where its counts come from. */
export interface Segment {
  readonly tier: Tier;
  readonly from: Micros;
  readonly to: Micros;
  /** Its counts are taken away from those of the other segments. */
  readonly subtract?: boolean;
  /** Its rollups reach beyond the range, or across the start of a period. */
  readonly approximate?: boolean;
}

/** Where to read the counts for a request. */
export interface StatsPlan {
  /** At least one. */
  readonly segments: Segment[];
  /** False if part of the range has no counts of the kind asked for any more. */
  readonly complete: boolean;
}

const STEPS: Record<Tier, Micros> = { daily: DAY, hourly: HOUR, rows: 1 };

/** Covers a request's range with the coarsest tables that give the exact result, as far as they still exist. */
export function planStats(request: StatsRequest, horizons: Horizons, now: Micros): StatsPlan {
  const { from, to, granularity, zone } = request;
  if (!request.conditions.every(canUseRollups)) {
    return { segments: [{ tier: "rows", from, to }], complete: from >= horizons.rows };
  }

  const fitting: Tier[] = [];
  if (granularity === "day" && zone === Zone.utc) fitting.push("daily");
  if (zone.keepsWholeHours(from, Math.min(to, now + DAY))) fitting.push("hourly");
  const dailyOnlyBefore = granularity === "day" ? horizons.hourly : 0;

  // Counting the present hour up to now would read all its rows, whereas hardly any lie between now and its end.
  const upToNow = fitting.includes("hourly") && Math.abs(now - to) < MINUTE && floorTo(HOUR, to) >= from;
  const end = upToNow && to >= horizons.rows ? ceilTo(HOUR, to) : to;
  // The rows may begin within an hour. A range that begins before them takes all of that hour from its rollup.
  const rowsFrom = from >= horizons.rows ? from : ceilTo(HOUR, horizons.rows);
  const within = (start: Micros, stop: Micros) => [Math.max(from, start), Math.min(end, stop)] as const;
  const segments = [
    ...cover(
      ...within(0, dailyOnlyBefore),
      fitting.filter((tier) => tier === "daily"),
      "daily",
    ),
    ...cover(...within(dailyOnlyBefore, rowsFrom), fitting, "hourly"),
    ...cover(rowsFrom, end, fitting, "rows"),
  ];
  if (end > to) segments.push({ tier: "rows", from: to, to: end, subtract: true });
  if (segments.length === 0) segments.push({ tier: "rows", from: 0, to: 0 });
  return { segments, complete: granularity === "day" || from >= horizons.hourly };
}

/** Whether each of a segment's rollups is itself a period of the result. */
export function isOwnPeriod({ tier, approximate }: Segment, { granularity }: StatsRequest): boolean {
  return !approximate && tier === (granularity === "hour" ? "hourly" : "daily");
}

/**
 * The zone's offsets during a segment. A database is given these and not the zone's name, since its own rules may be of
 * another year than those by which the collector reads and prints times.
 */
export function offsetsOf({ from, to }: Segment, { zone }: StatsRequest): Offset[] {
  // No entry lies more than a day ahead.
  return zone.offsetsDuring(from, Math.min(to, currentTime() + 2 * DAY));
}

/**
 * A group's counts as a database returns them. An hour is identified by its start. A day is identified by its local
 * midnight, which may occur twice or never. The row for the whole range has no period.
 */
export type CountedRow = Counts &
  Partial<Record<StatsDimension, string>> & { period: number | null; approximate: unknown };

/** The result that a plan's rows make. */
export function statsOf(rows: readonly CountedRow[], plan: StatsPlan, { granularity, zone }: StatsRequest): Stats {
  const startOf = (period: Micros) => (granularity === "day" ? zone.fromWallClock(period) : period);
  const total = rows.find((row) => row.period === null);
  const { log_count = 0, unique_sessions = 0, unique_accounts = 0 } = total ?? {};
  const entries: StatsEntry[] = [];
  let [latest, period_start]: [unknown, string] = [undefined, ""];
  for (const { period, approximate: _, ...counts } of rows) {
    if (period === null) continue;
    if (period !== latest) [latest, period_start] = [period, toIso(startOf(Number(period)))];
    entries.push({ period_start, ...counts });
  }
  return {
    entries,
    summary: { log_count, unique_sessions, unique_accounts, exact: plan.complete && !total?.approximate },
  };
}

/**
 * Assigns the aligned middle of a range to the first tier, its unaligned ends to the next, and what is left to
 * `finest`.
 */
function cover(from: Micros, to: Micros, tiers: readonly Tier[], finest: Tier): Segment[] {
  if (from >= to) return [];
  const [tier, ...finer] = tiers;
  if (!tier) {
    const step = STEPS[finest];
    return [{ tier: finest, from: floorTo(step, from), to: ceilTo(step, to), approximate: finest !== "rows" }];
  }
  const [start, end] = [ceilTo(STEPS[tier], from), floorTo(STEPS[tier], to)];
  if (start >= end) return cover(from, to, finer, finest);
  return [...cover(from, start, finer, finest), { tier, from: start, to: end }, ...cover(end, to, finer, finest)];
}
