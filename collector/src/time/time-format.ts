import type { OptionType } from "@logferry/logging/internal";
import type { Order } from "./date-order.js";
import { PART } from "./known-formats.js";

const two = (name: string) => String.raw`(?<${name}> ?\d\d?)`;

/** The pattern of each field, under its strftime name and its names in Java and in JavaScript libraries. */
const FIELDS: [names: string[], pattern: string][] = [
  [["%Y", "yyyy", "YYYY"], String.raw`(?<year>\d{4})`],
  [["%y", "yy", "YY"], String.raw`(?<year>\d\d)`],
  [["%b", "%B", "MMM", "MMMM"], `(?<month>${PART.monthName})`],
  [["%m", "M", "MM"], String.raw`(?<month>\d\d?)`],
  [["%d", "%e", "d", "dd", "D", "DD"], two("day")],
  [["%a", "%A", "EEE", "EEEE", "ddd"], PART.weekday],
  [["%H", "%I", "H", "HH", "h", "hh"], two("hour")],
  [["%M", "m", "mm"], two("minute")],
  [["%S", "s", "ss"], two("seconds")],
  [["%f", "%L", "%N", "S", "SS", "SSS", "SSSSSS", "SSSSSSSSS"], String.raw`(?<fraction>\d+)`],
  [["%p", "a", "A"], PART.half],
  [["%z", "Z", "ZZ", "X", "XX", "XXX"], PART.offset],
  [["%Z", "z", "zzz"], String.raw`(?:${PART.offset}|(?<zone>[a-z]{3,4})\b)`],
  [["%s"], String.raw`(?<epoch>\d{1,19}(?:\.\d+)?)`],
  [["T"], "T"],
  [["%%"], "%"],
];

const PATTERNS = new Map(FIELDS.flatMap(([names, pattern]) => names.map((name) => [name, pattern] as const)));

/** The type of an option that says how times are written. Its value is a pattern with the groups of `TimeParts`. */
export const timeFormatType: OptionType<string> = {
  expected: 'a format with a month and a day, such as "%y/%m/%d %H:%M:%S" or "yy/MM/dd HH:mm:ss"',
  parse: (value) => {
    if (typeof value !== "string" || value.length > 100) return undefined;
    const format = value.replaceAll("%F", "%Y-%m-%d").replaceAll("%T", "%H:%M:%S");
    const tokens = format.match(format.includes("%") ? /%.|./g : /'[^']*'|([a-zA-Z])\1*|./g) ?? [];
    const isField = (token: string) => (format.includes("%") ? /^%/ : /^[a-zA-Z]/).test(token);
    const parts = tokens.map((token) =>
      isField(token) ? PATTERNS.get(token) : token.replace(/^'(.*)'$/, "$1").replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"),
    );
    const pattern = parts.join("");
    const names = pattern.match(/\(\?<\w+>/g) ?? [];
    const isDated = pattern.includes("<epoch>") || (pattern.includes("<month>") && pattern.includes("<day>"));
    // Weekdays have no named group, so check for a repeat here. Several in a row would backtrack exponentially.
    if (parts.indexOf(PART.weekday) !== parts.lastIndexOf(PART.weekday)) return undefined;
    return isDated && !parts.includes(undefined) && new Set(names).size === names.length ? pattern : undefined;
  },
};

/** Returns the date order of a {@link timeFormatType} value. It also applies to the log's dates in other formats. */
export function orderOfFormat(pattern: string): Order | undefined {
  const day = pattern.indexOf("<day>");
  const month = pattern.indexOf("<month>");
  if (day < 0) return undefined;
  if (day < month) return "dmy";
  return pattern.slice(0, month).includes("<year>") ? "ymd" : "mdy";
}
