// A collector rejects a record that exceeds any of its limits, and truncating a record is better than losing it. A line
// is either Logferry's own, with its fields under `attributes`, or pino's, with them beside the level and the time.
import { isObject, parseObject, stringifyJson } from "@logferry/logging/portable";
import { byteLength, fitLine, shorten, TRUNCATED_KEY } from "./fit-line.js";
import { MAX_ATTRIBUTES, MAX_NAME_CHARACTERS, MAX_NESTING } from "./limits.js";
import { isSignalLine } from "./signals.js";

/** Holds the attributes that are past the limit. */
const OVERFLOW_KEY = "logferry.more_attributes";

const NAME_KEYS = ["tag", "logger", "service", "component", "name"];
const ENVELOPE_KEYS = new Set([
  ...NAME_KEYS,
  ...["timestamp", "severity", "body", "trace_id", "span_id", "attributes"],
  ...["time", "level", "msg", "message", "err", "pid"],
]);
// Room for the marker and the overflow, and for pino's `err`, `pid` and `name`, of which the collector makes attributes.
const SPARE_ATTRIBUTES = 50;

const LONG_NAME = new RegExp(String.raw`"(?:${NAME_KEYS.join("|")})":"(?:[^"\\]|\\.){${MAX_NAME_CHARACTERS + 1}}`);

/** Returns a line that is within all the collector's limits. If needed, it truncates the record and marks it. */
export function fitRecord(line: string): string {
  return mayExceedLimits(line) ? fitLine(fitShape(fitLine(line))) : fitLine(line);
}

/** A fast pre-check, so that nearly no line has to be parsed. */
function mayExceedLimits(line: string): boolean {
  if (line.length <= MAX_NAME_CHARACTERS) return false;
  const brackets = count(line, "{", MAX_NESTING) + count(line, "[", MAX_NESTING);
  // An attribute takes five characters at the least.
  const commas = line.length > 5 * MAX_ATTRIBUTES ? count(line, ",", MAX_ATTRIBUTES) : 0;
  return (brackets > MAX_NESTING || commas >= MAX_ATTRIBUTES || LONG_NAME.test(line)) && !isSignalLine(line);
}

/** How often a character is in a text. Counting stops once it is past `max`. */
function count(text: string, character: string, max: number): number {
  let found = 0;
  for (let at = text.indexOf(character); at >= 0 && found <= max; at = text.indexOf(character, at + 1)) found++;
  return found;
}

function fitShape(line: string): string {
  const record = parseObject(line);
  if (!record) return line;
  const members = Object.entries(record);
  const envelope = members.filter(([key]) => ENVELOPE_KEYS.has(key));
  const ownAttributes = isObject(record.attributes) ? Object.entries(record.attributes) : [];
  const attributes = [...members.filter(([key]) => !ENVELOPE_KEYS.has(key)), ...ownAttributes];

  const isLongName = ([key, value]: [string, unknown]) =>
    NAME_KEYS.includes(key) && typeof value === "string" && value.length > MAX_NAME_CHARACTERS;
  const isTooDeep = attributes.some(([, value]) => isDeeperThan(value, MAX_NESTING - 1));
  if (attributes.length <= MAX_ATTRIBUTES && !isTooDeep && !envelope.some(isLongName)) return line;

  const fitted = Object.fromEntries(envelope);
  for (const [key, name] of envelope.filter(isLongName)) fitted[key] = shorten(name as string, MAX_NAME_CHARACTERS - 1);
  const kept = attributes.slice(0, MAX_ATTRIBUTES - SPARE_ATTRIBUTES);
  if (kept.length < attributes.length) kept.push([OVERFLOW_KEY, Object.fromEntries(attributes.slice(kept.length))]);
  const marked = Object.fromEntries([[TRUNCATED_KEY, byteLength(line)], ...kept]);
  fitted.attributes = flattenBelow(marked, MAX_NESTING);
  return `${stringifyJson(fitted)}\n`;
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(item, levels - 1));
}

/** Replaces what is nested deeper than some levels by its JSON text. */
function flattenBelow(value: unknown, levels: number): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (levels === 0) return stringifyJson(value);
  if (Array.isArray(value)) return value.map((item) => flattenBelow(item, levels - 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, flattenBelow(item, levels - 1)]));
}
