/** A time or a duration in microseconds, as the stores keep it. A time counts from 1970, in UTC. */
export type Micros = number;

/** One millisecond. */
export const MILLISECOND: Micros = 1000;
/** One second. */
export const SECOND: Micros = 1_000_000;
/** One minute. */
export const MINUTE: Micros = 60 * SECOND;
/** One hour. */
export const HOUR: Micros = 60 * MINUTE;
/** Twenty-four hours. */
export const DAY: Micros = 24 * HOUR;

const UNITS: Record<string, Micros> = {
  ms: MILLISECOND,
  s: SECOND,
  m: MINUTE,
  h: HOUR,
  d: DAY,
  w: 7 * DAY,
  y: 365 * DAY,
};

// Times mostly come in order, and `toISOString` would be most of the cost of printing each.
let lastMinute = { time: Number.NaN, iso: "" };

/** Returns the current time. */
export function now(): Micros {
  return Date.now() * 1000;
}

/** The last multiple of `step` at or before a time. */
export function floorTo(step: Micros, time: Micros): Micros {
  return time - (((time % step) + step) % step);
}

/** The first multiple of `step` at or after a time. */
export function ceilTo(step: Micros, time: Micros): Micros {
  return floorTo(step, time + step - 1);
}

/** ISO 8601 in UTC, with three decimals, or six where they are needed. */
export function toIso(time: Micros): string {
  const minute = floorTo(MINUTE, time);
  if (minute !== lastMinute.time)
    lastMinute = { time: minute, iso: new Date(minute / 1000).toISOString().slice(0, -7) };
  // The leading 1 preserves leading zeros.
  const digits = String(100 * SECOND + Math.floor(time - minute));
  return `${lastMinute.iso}${digits.slice(1, 3)}.${digits.endsWith("000") ? digits.slice(3, 6) : digits.slice(3)}Z`;
}

/** Parses a duration such as `15m`, `1.5h` or `30d`. */
export function parseDuration(text: string): Micros | undefined {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?)\s*(ms|[smhdwy])$/.exec(text.trim()) ?? [];
  return amount === undefined ? undefined : Math.round(Number(amount) * (UNITS[unit] ?? 0));
}

/** Truncates a time in nanoseconds to microseconds. */
export function microsOfNanos(nanos: unknown): Micros | undefined {
  // A later time would not be exact, and is refused as too far ahead anyway.
  return typeof nanos === "string" ? Math.min(Number(BigInt(nanos) / 1000n), Number.MAX_SAFE_INTEGER) : undefined;
}
