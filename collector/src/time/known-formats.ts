import { DateOrder } from "./date-order.js";
import { DAY, HOUR, MINUTE, type Micros, now, SECOND } from "./micros.js";
import type { Zone } from "./zone.js";
import { fromNamedClock } from "./zone-names.js";

/**
 * The parts of a written time, from a pattern's named groups. `first`, `second` and `third` are a date in any order.
 */
export type TimeParts = Partial<
  Record<
    | "year"
    | "month"
    | "day"
    | "first"
    | "separator"
    | "second"
    | "third"
    | "hour"
    | "minute"
    | "seconds"
    | "fraction"
    | "millis"
    | "half"
    | "offset"
    | "zone"
    | "epoch",
    string
  >
>;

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

const COMPACT_DATE = String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`;
const COMPACT_CLOCK = String.raw`(?<hour>\d\d):?(?<minute>\d\d):?(?<seconds>\d\d)(?:[.,](?<fraction>\d+))?${OFFSET}`;
const NUMBERS = String.raw`(?<first>\d\d?)(?<separator>[-/.])(?<second>\d\d?)`;
const MONTH_AND_DAY = String.raw`${WEEKDAY}(?<month>${PART.monthName}) +(?<day>\d\d?)`;
// A format that is short enough to be something else must start its line, or follow a bracket that does.
const AT_START = String.raw`(?<=^\[?)`;

/**
 * The time formats that are recognised automatically. If two match at the same position, the first wins.
 * `ship/legacy-keys.ts` relies on six of them staying as they are, so add a new entry instead of extending one.
 */
export const KNOWN_FORMATS = {
  yearFirst: YEAR_FIRST,
  // 05/Jan/2026:10:30:45 +0100, and Mon, 05 Jan 2026 10:30:45 GMT
  dayFirst: String.raw`${WEEKDAY}(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ](?<month>${PART.monthName})[-/ ,]+(?<year>\d{4})${THEN_CLOCK}`,
  // Jan 5, 2026 10:30:45 AM, and JavaScript's Mon Jan 05 2026 10:30:45 GMT+0100 (CET)
  monthFirst: String.raw`${WEEKDAY}(?<month>${PART.monthName})\.? +(?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})${THEN_CLOCK}(?: \([\w ]+\))?`,
  // Mon Jan  5 10:30:45 CET 2026
  zoneThenYear: String.raw`(?=${PART.weekday} )${MONTH_AND_DAY} ${CLOCK} (?<zone>[a-z]{3,4}) (?<year>(?:19|20)\d\d)\b`,
  // Mon Jan 05 10:30:45 2026, and syslog's Jan  5 10:30:45
  yearLast: String.raw`${MONTH_AND_DAY} ${CLOCK}${OFFSET}(?: (?<year>(?:19|20)\d\d)\b)?`,
  // 20260105-10:30:5:12, where each number is as short as it can be
  unpadded: String.raw`${COMPACT_DATE}[T _-](?<hour>\d\d?):(?<minute>\d\d?):(?<seconds>\d\d?):(?<millis>\d{1,3})`,
  // 20260105T103045Z
  compact: `${COMPACT_DATE}[T _-]${COMPACT_CLOCK}`,
  // 05.01.2026 10:30, and 1/5/26 10:30 AM
  numbers: String.raw`${NUMBERS}\k<separator>(?<third>\d{4}|\d\d)${THEN_CLOCK}`,
  // 2026-01-05-10.30.45.123456, 2026-01-05_10-30-45, and a date and a time in two columns
  joined: String.raw`(?<year>\d{4})[-/.](?<month>\d\d)[-/.](?<day>\d\d)(?:[-_T \t|,;]| [-@|] )(?<hour>\d\d)[-.:](?<minute>\d\d)[-.:](?<seconds>\d\d)(?:[.,](?<fraction>\d+))?${OFFSET}`,
  // Kibana's Jan 5, 2026 @ 10:30:45.123
  atSign: String.raw`${MONTH_AND_DAY}, (?<year>\d{4}) @ ${CLOCK}`,
  // 05-Jan-26 10:30:45, as spreadsheets and Oracle write it
  shortYear: String.raw`(?<day>\d\d?)[-/](?<month>${PART.monthName})[-/](?<year>\d\d)[ :]${CLOCK}${OFFSET}`,
  // 2026 Jan  5 10:30:45, as Cisco's switches write it
  yearThenName: String.raw`${AT_START}(?<year>20\d\d) ${MONTH_AND_DAY} ${CLOCK}${OFFSET}`,
  // 05JAN2026:10:30:45, as SAS and Stata write it
  unspaced: String.raw`${AT_START}(?<day>\d\d)(?<month>${PART.monthName})(?<year>\d{4})[ :]${CLOCK}${OFFSET}`,
  // 2026-01-05T103045Z
  halfCompact: String.raw`${AT_START}(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)[T _](?=\d{6})${COMPACT_CLOCK}`,
  // /Date(1767609045123)/, as .NET writes it in JSON
  dotnet: String.raw`/Date\((?<epoch>\d{13})\)/`,
  // 20260105103045, and with milliseconds after it
  digits: String.raw`${AT_START}(?=20)${COMPACT_DATE}(?<hour>\d\d)(?<minute>\d\d)(?<seconds>\d\d)(?:[.,]?(?<fraction>\d{3}|\d{6}))?${OFFSET}`,
  // 260105 103045, as Hadoop and MySQL write it
  sixDigits: String.raw`${AT_START}(?<year>\d\d)(?<month>\d\d)(?<day>\d\d) (?<hour>[ \d]?\d):?(?<minute>\d\d):?(?<seconds>\d\d)(?:[.,](?<fraction>\d+))?`,
  // 05 Jan 10:30:45
  yearlessName: String.raw`${AT_START}${WEEKDAY}(?<day>\d\d?)[-/ ](?<month>${PART.monthName}) ${CLOCK}${OFFSET}`,
  // Jan-05 10:30:45, and Jan/05 10:30:45
  yearlessNameFirst: String.raw`${AT_START}(?<month>${PART.monthName})[-/](?<day>\d\d) ${CLOCK}${OFFSET}`,
  // 01-05 10:30:45, and 01/05 10:30:45
  yearlessNumbers: String.raw`${AT_START}(?=\d\d.\d\d.\d\d:\d\d:)${NUMBERS}[ T-]${CLOCK}`,
  // 0105 10:30:45.123, and 0105/103045.123 as Chromium writes it
  yearlessCompact: String.raw`${AT_START}(?<month>[01]\d)(?<day>[0-3]\d)(?: (?=\d\d:)|/)${COMPACT_CLOCK}`,
};

const ISO = new RegExp(`^${YEAR_FIRST}$`, "i");

// Caches the last date, since a log has many lines for each day.
let lastDate: { year: number; month: string; day: number; midnight: Micros | undefined } = {
  year: 0,
  month: "",
  day: 0,
  midnight: undefined,
};

/** Reads ISO 8601, or any other time with the year first. Without an offset it is in `zone`. */
export function parseIso(text: string, zone: Zone): Micros | undefined {
  const parts = ISO.exec(text.trim())?.groups;
  return parts && timeOf(parts, zone);
}

/**
 * Builds a time from its parts, or returns undefined if there is no such time. `order` is the date order inferred from
 * the same log. Throws an `AmbiguousTime`.
 */
export function timeOf(parts: TimeParts, zone: Zone, order?: DateOrder): Micros | undefined {
  if (parts.epoch !== undefined) return sinceEpoch(parts.epoch);
  const { first, separator = "", second = "", third } = parts;
  const date = first === undefined ? parts : (order ?? new DateOrder()).arrange({ first, separator, second, third });
  const sinceMidnight = clockOf(parts);
  if (!date || sinceMidnight === undefined) return undefined;

  const inYear = (year: number) => {
    const midnight = midnightOf(year, date.month ?? "", Number(date.day));
    return midnight === undefined ? undefined : fromWallClock(midnight + sinceMidnight, parts, zone);
  };
  if (date.year !== undefined) return inYear(fullYear(date.year));
  // Logs describe the past, so use the latest year in which this date has already occurred.
  const present = now();
  const latest = new Date((present + 2 * DAY) / 1000).getUTCFullYear();
  for (let year = latest; year >= latest - 5; year--) {
    const time = inYear(year);
    if (time !== undefined && time < present + DAY) return time;
  }
  return undefined;
}

/** Two digits stand for 1969 to 2068, as in POSIX. */
function fullYear(written: string): number {
  const year = Number(written);
  if (written.length > 2) return year;
  return year + (year < 69 ? 2000 : 1900);
}

function midnightOf(year: number, month: string, day: number): Micros | undefined {
  if (year === lastDate.year && month === lastDate.month && day === lastDate.day) return lastDate.midnight;
  const monthIndex = /^\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.slice(0, 3).toLowerCase());
  const date = new Date(Date.UTC(year, monthIndex, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === monthIndex;
  lastDate = { year, month, day, midnight: exists ? date.getTime() * 1000 : undefined };
  return lastDate.midnight;
}

function clockOf({ hour = "0", minute = "0", seconds = "0", fraction, millis, half }: TimeParts): Micros | undefined {
  if (Number(hour) > 23 || Number(minute) > 59 || Number(seconds) > 60) return undefined;
  const afternoon = half?.toLowerCase() === "p" ? 12 : 0;
  const hours = half ? (Number(hour) % 12) + afternoon : Number(hour);
  const micros = fraction === undefined ? Number(millis ?? 0) * 1000 : Number(fraction.slice(0, 6).padEnd(6, "0"));
  return hours * HOUR + Number(minute) * MINUTE + Number(seconds) * SECOND + micros;
}

function fromWallClock(wall: Micros, parts: TimeParts, zone: Zone): Micros | undefined {
  if (parts.offset !== undefined) return wall - offsetOf(parts.offset);
  return parts.zone === undefined ? zone.fromWallClock(wall) : fromNamedClock(wall, parts.zone, zone);
}

/** Infers the unit from the number of digits: seconds, milliseconds, microseconds or nanoseconds. */
function sinceEpoch(count: string): Micros {
  const [whole = "", fraction = ""] = count.split(".");
  // Up to eleven digits are seconds, and each three more a finer unit.
  const unitsFiner = Math.min(Math.max(Math.ceil((whole.length - 11) / 3), 0), 3);
  const decimals = 6 - 3 * unitsFiner;
  // Done on the digits, because nanoseconds are beyond what a double holds.
  return Number((whole + fraction.padEnd(6, "0")).slice(0, whole.length + decimals));
}

function offsetOf(text: string): Micros {
  if (text === "Z") return 0;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d?):?(\d\d)?/.exec(text) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}
