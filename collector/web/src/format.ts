import { stringifyJson } from "@logferry/logging/portable";

/** The viewer's time zone, or UTC if it has no IANA name of the form Area/City. */
export const ZONE = /^\w+\/.+/.exec(Intl.DateTimeFormat().resolvedOptions().timeZone)?.[0] ?? "UTC";

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** `2026-01-15 10:30:45.123`, in the viewer's time zone. */
export function localTime(time: string | number): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().replace("T", " ").slice(0, -1);
}

/** Formats a count with thousands separators. */
export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

/** Formats a number compactly, such as 1.2K. */
export function formatCompact(value: number): string {
  return compact.format(value);
}

/** Formats a duration in a suitable unit. */
export function duration(ms: number): string {
  const units = [
    ["d", 86_400_000],
    ["h", 3_600_000],
    ["min", 60_000],
    ["s", 1000],
    ["ms", 1],
  ] as const;
  const [unit, length] = units.find(([, least]) => ms >= least) ?? (ms > 0 ? ["µs", 0.001] : ["ms", 1]);
  return `${length > 1000 ? Math.round(ms / length) : Number((ms / length).toPrecision(3))} ${unit}`;
}

/** How long ago a time was. */
export function ago(time: string): string {
  const ms = Date.now() - Date.parse(time);
  return ms < 1000 ? "just now" : `${duration(Math.round(ms / 1000) * 1000)} ago`;
}

/** Any value as text. */
export function textOf(value: unknown): string {
  return typeof value === "string" ? value : stringifyJson(value);
}

/** An object's leaves under their dotted paths. */
export function flatten(object: object, prefix = ""): [string, unknown][] {
  return Object.entries(object).flatMap(([key, value]): [string, unknown][] =>
    value && typeof value === "object" && !Array.isArray(value) && Object.keys(value).length > 0
      ? flatten(value, `${prefix}${key}.`)
      : [[prefix + key, value]],
  );
}

/** Formats a result's number with three significant digits, or with one decimal from 100 up. */
export function formatNumber(value: number): string {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en", digits);
}
