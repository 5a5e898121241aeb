import { DAY, HOUR, MINUTE, type Micros, now, SECOND } from "./micros.js";
import type { Zone } from "./zone.js";

/** The parts of a written time, from a pattern's named groups. `first` and `second` are day and month, in any order. */
export type TimeParts = Partial<
  Record<
    | "year"
    | "month"
    | "day"
    | "first"
    | "separator"
    | "second"
    | "hour"
    | "minute"
    | "seconds"
    | "fraction"
    | "half"
    | "offset"
    | "epoch",
    string
  >
>;

/** Thrown for a date that can be read in more than one way. */
export class AmbiguousDate extends Error {}

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** Patterns for the parts that time formats are made of. */
export const PART = {
  monthName: `(?:${MONTHS.join("|")})[a-z]{0,6}`,
  weekday: "(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}",
  half: String.raw`(?<half>[ap])\.?m\b\.?`,
  offset: String.raw`(?<offset>(?:GMT|UTC)?[+-]\d\d(?::?\d\d)?|Z|UTC|GMT)\b`,
};

const WEEKDAY = `(?:${PART.weekday},? +)?`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<seconds>\d\d)(?:[.,:](?<fraction>\d+))?)?(?:\s?${PART.half})?`;
const OFFSET = `(?: ?${PART.offset})?`;
const THEN_CLOCK = `(?:(?:[T_:]|,? +(?:at )?)${CLOCK}${OFFSET})?`;
const YEAR_FIRST = String.raw`(?<year>\d{4})[-/.](?<month>\d\d?|${PART.monthName})[-/.](?<day>\d\d?)${THEN_CLOCK}`;

/** The ways of writing a time that are understood without being told, the most common first. */
export const SPELLINGS = [
  YEAR_FIRST,
  // 05/Jan/2026:10:30:45 +0100, and Mon, 05 Jan 2026 10:30:45 GMT
  String.raw`${WEEKDAY}(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ](?<month>${PART.monthName})[-/ ,]+(?<year>\d{4})${THEN_CLOCK}`,
  // Jan 5, 2026 10:30:45 AM, and JavaScript's Mon Jan 05 2026 10:30:45 GMT+0100 (CET)
  String.raw`${WEEKDAY}(?<month>${PART.monthName})\.? +(?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})${THEN_CLOCK}(?: \([\w ]+\))?`,
  // Mon Jan 05 10:30:45 2026, and syslog's Jan  5 10:30:45
  String.raw`${WEEKDAY}(?<month>${PART.monthName}) +(?<day>\d\d?) ${CLOCK}${OFFSET}(?: (?<year>(?:19|20)\d\d)\b)?`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)[T _-](?<hour>\d\d):?(?<minute>\d\d):?(?<seconds>\d\d)(?:[.,](?<fraction>\d+))?${OFFSET}`,
  String.raw`(?<first>\d\d?)(?<separator>[-/.])(?<second>\d\d?)\k<separator>(?<year>\d{4}|\d\d)${THEN_CLOCK}`,
];

const ISO = new RegExp(`^${YEAR_FIRST}$`, "i");

/** Reads ISO 8601, or any other time with the year first. Without an offset it is in `zone`. */
export function parseIso(text: string, zone: Zone): Micros | undefined {
  const parts = ISO.exec(text.trim())?.groups;
  return parts && timeOf(parts, zone);
}

/** The time that some parts give, or undefined if there is no such time. Throws an {@link AmbiguousDate}. */
export function timeOf(parts: TimeParts, zone: Zone): Micros | undefined {
  if (parts.epoch !== undefined) return sinceEpoch(parts.epoch);
  if (parts.year === undefined) {
    // A log is of the past, so the year is the latest in which this date has already come.
    const year = new Date(now() / 1000).getUTCFullYear();
    const times = [1, 0, -1, -2, -3, -4].map((step) => timeOf({ ...parts, year: `${year + step}` }, zone));
    return times.find((time) => time !== undefined && time < now() + DAY);
  }
  const { month = "", day = "" } = parts.first === undefined ? parts : orderDayAndMonth(parts);
  // Two digits stand for 1969 to 2068, as in POSIX.
  const year = Number(parts.year) + (parts.year.length > 2 ? 0 : Number(parts.year) < 69 ? 2000 : 1900);
  const monthIndex = /^\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.slice(0, 3).toLowerCase());
  const date = new Date(Date.UTC(year, monthIndex, Number(day)));
  if (date.getUTCFullYear() !== year || date.getUTCMonth() !== monthIndex) return undefined;

  const [written, minute, second] = [Number(parts.hour ?? 0), Number(parts.minute ?? 0), Number(parts.seconds ?? 0)];
  const hour = parts.half ? (written % 12) + (parts.half.toLowerCase() === "p" ? 12 : 0) : written;
  if (written > 23 || minute > 59 || second > 60) return undefined;
  const fraction = Number((parts.fraction ?? "").slice(0, 6).padEnd(6, "0"));
  const wall = date.getTime() * 1000 + hour * HOUR + minute * MINUTE + second * SECOND + fraction;
  return parts.offset === undefined ? zone.fromWallClock(wall) : wall - offsetOf(parts.offset);
}

function orderDayAndMonth({ first = "", separator, second = "", year = "" }: TimeParts): TimeParts {
  if (year.length === 4) {
    // With dots, the day comes first everywhere.
    if (separator === "." || Number(first) > 12 || Number(first) === Number(second))
      return { day: first, month: second };
    if (Number(second) > 12) return { day: second, month: first };
  }
  const open = year.length === 4 ? "the day and the month" : "the year, the month and the day";
  throw new AmbiguousDate(`The date ${[first, second, year].join(separator)} does not show the order of ${open}.`);
}

/** The size of the count tells whether it is of seconds, milliseconds, microseconds or nanoseconds. */
function sinceEpoch(count: string): Micros {
  const [whole = "", fraction = ""] = count.split(".");
  const decimals = whole.length <= 11 ? 6 : whole.length <= 14 ? 3 : whole.length <= 17 ? 0 : -3;
  // Done on the digits, because nanoseconds are beyond what a double holds.
  return Number((whole + fraction.padEnd(6, "0")).slice(0, whole.length + decimals));
}

function offsetOf(text: string): Micros {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(text) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}
