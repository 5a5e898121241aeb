// The reference evaluator: what each part of a pipeline means, computed on arrays with none of the planner's or the
// stores' code. A row has its `cells` by name and, until a stage removes it, its `entry`.
import { arrivalsOfRows } from "../../../collector/dist/live/arrival.js";
import { matcherOf } from "../../../collector/dist/live/matcher.js";
import { parseQuery } from "../../../collector/dist/query/language/parse.js";
import { toIso } from "../../../collector/dist/time/micros.js";
import { Zone } from "../../../collector/dist/time/zone.js";

const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];
const TEXT_COLUMNS = ["service", "level", "message", "tag", "session_id", "trace_id"];
const QUARTER = 900e6;

/** A value as a stage sees it: how the result shows it, its text, and its number. */
export const cell = {
  number: (number) => {
    const finite = Number.isFinite(number) ? number + 0 : null;
    return { shown: finite, text: finite === null ? null : String(finite), number: finite };
  },
  time: (micros) => ({ shown: toIso(micros), text: String(micros), number: micros / 1000 }),
  /** Text that the result shows as the number or the boolean which it spells. */
  scalar(text) {
    const isExact = text === "true" || text === "false" || (text !== null && String(Number(text)) === text);
    return { shown: isExact ? JSON.parse(text) : text, text, number: numberIn(text) };
  },
  column: (name, text) => ({ shown: text, text, number: numberIn(text), isColumn: true, isLevel: name === "level" }),
  json: (value = null) => ({
    ...cell.scalar(typeof value === "object" ? null : String(value)),
    shown: value,
    isJson: true,
  }),
};

function numberIn(text) {
  return /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) ? Number(text) : null;
}

/** The rows of some entries or spans, newest first. */
export function tableOf(stored, idOf) {
  const newestFirst = stored.toSorted((a, b) => b.timestamp - a.timestamp || (idOf(a) < idOf(b) ? 1 : -1));
  return newestFirst.map((each) => {
    const { columns: span } = each;
    const asRow = span && { ...each, message: span.name, level: span.status === "error" ? "error" : "info", tag: null };
    const row = span ? { ...asRow, sequence: 0, traceId: span.trace_id, attributes: span.attributes } : each;
    const [arrival] = arrivalsOfRows([row]);
    return { cells: {}, entry: { ...arrival.entry(), service: row.sourceName, micros: row.timestamp, arrival, span } };
  });
}

export function cellOf({ cells, entry }, name) {
  if (name in cells) return cells[name];
  if (name === "time") return cell.time(entry.micros);
  if (TEXT_COLUMNS.includes(name)) return cell.column(name, entry[name]);
  if (entry.span && ["name", "status", "duration_ms", "parent_span_id"].includes(name))
    return cell.json(entry.span[name]);
  if (name.startsWith("resource.")) return cell.json(entry.resource[name.slice("resource.".length)]);
  const { attributes } = entry;
  return cell.json(name === "a.b" && !("a.b" in attributes) ? attributes.a?.b : attributes[name]);
}

/** Whether a row's entry meets a filter. The tail's matcher stands for the filters, which have tests of their own. */
export function meeting(filter) {
  const matches = matcherOf({ kind: "and", conditions: parseQuery(filter, Zone.utc) });
  return (row) => matches(row.entry.arrival);
}

export function sorted(rows, name, descending) {
  const keysOf = (row) => {
    const { text, number, isColumn, isLevel } = cellOf(row, name);
    const bytes = text === null ? null : Buffer.from(text);
    if (isLevel) return [LEVELS.indexOf(text)];
    return isColumn ? [bytes] : [number, bytes];
  };
  const compare = (a, b) => {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return (typeof a === "number" ? a - b : Buffer.compare(a, b)) * (descending ? -1 : 1);
  };
  const keyed = rows.map((row) => ({ row, keys: keysOf(row) }));
  keyed.sort((a, b) => a.keys.reduce((order, key, at) => order || compare(key, b.keys[at]), 0));
  return keyed.map(({ row }) => row);
}

/** The groups of some rows, in order of their keys. Each has its `members`. */
export function grouped(rows, keys) {
  const groups = new Map(keys.length === 0 ? [["[]", { cells: {}, members: [] }]] : []);
  for (const row of rows) {
    const cells = keys.map((name) => cellOf(row, name)).map((each) => (each.isJson ? cell.scalar(each.text) : each));
    const key = JSON.stringify(cells.map(({ text }) => text));
    if (!groups.has(key))
      groups.set(key, { cells: Object.fromEntries(keys.map((name, at) => [name, cells[at]])), members: [] });
    groups.get(key).members.push(row);
  }
  return keys.reduceRight((all, name) => sorted(all, name, false), [...groups.values()]);
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const percentile = (percent) => (numbers) =>
  numbers.toSorted((a, b) => a - b)[Math.max(Math.ceil((numbers.length * percent * 10) / 1000), 1) - 1];

/** The functions of some numbers, of which there is at least one. */
export const OF_NUMBERS = {
  sum,
  avg: (numbers) => sum(numbers) / numbers.length,
  min: (numbers) => Math.min(...numbers),
  max: (numbers) => Math.max(...numbers),
  median: percentile(50),
  p0: percentile(0),
  p95: percentile(95),
  "p99.9": percentile(99.9),
  rate: (numbers, seconds) => sum(numbers) / seconds,
};

const clocks = new Map();

/** The bucket of a time, found by reading the zone's clocks at each quarter of an hour. */
export function bucketOf(micros, minutes, tz) {
  if (!clocks.has(tz)) {
    const format = new Intl.DateTimeFormat("sv", { timeZone: tz, dateStyle: "short", timeStyle: "short" });
    clocks.set(tz, { format, shown: new Map() });
  }
  const { format, shown } = clocks.get(tz);
  const minuteAt = (time) => {
    if (!shown.has(time)) shown.set(time, Date.parse(`${format.format(time / 1000).replace(" ", "T")}Z`) / 60_000);
    return shown.get(time);
  };
  const begins = (time) =>
    minutes <= 60
      ? minuteAt(time) % minutes === 0
      : Math.floor(minuteAt(time) / minutes) > Math.floor(minuteAt(time - QUARTER) / minutes);
  let start = micros - (micros % QUARTER);
  let end = start + QUARTER;
  while (!begins(start)) start -= QUARTER;
  while (!begins(end)) end += QUARTER;
  return { start, seconds: (end - start) / 1e6 };
}

/** The rows as a result shows them. */
export function shownRows(rows, columns) {
  return rows.map((row) => Object.fromEntries(columns.map((name) => [name, cellOf(row, name).shown])));
}
