// Converts a pipeline's result to chart series, for the web page and the terminal.
import type { QueryAnswer } from "@logferry/telemetry";

/** The maximum number of groups that a chart shows. */
export const MAX_SERIES = 8;

/** One group's values, at each of a chart's times. */
export interface Series {
  readonly label: string;
  readonly values: (number | null)[];
}

/** One column over time, with a series for each of its largest groups. */
export interface TimeChart {
  readonly column: string;
  /** The start of each bucket, in milliseconds, including empty buckets. */
  readonly times: number[];
  readonly series: Series[];
  /** How many smaller groups it leaves out. */
  readonly omitted: number;
}

/** Returns the numeric columns of a grouped result, other than those that it is grouped by. */
export function valueColumns({ columns, rows, by }: QueryAnswer): string[] {
  const isNumeric = (name: string) => rows.every((row) => typeof row[name] === "number" || row[name] === null);
  return by === null ? [] : columns.filter((name) => !by.includes(name) && isNumeric(name));
}

/** Whether a result has time buckets. */
export function isOverTime({ columns, step_seconds }: QueryAnswer): boolean {
  return step_seconds !== null && columns.includes("time");
}

/** Chooses how to display a result. Counts can be stacked, so they are drawn as bars. */
export function displayFor(result: QueryAnswer): "table" | "line" | "bar" {
  const names = valueColumns(result);
  if (names.length === 0 || !isOverTime(result)) return "table";
  return names.every((name) => name === "count") ? "bar" : "line";
}

/** Returns the label of a row's group. */
export function labelOf(row: Record<string, unknown>, by: QueryAnswer["by"]): string {
  return (by ?? []).map((name) => (row[name] === "" ? "(empty)" : String(row[name] ?? "(none)"))).join(" · ");
}

/** Returns a chart for each value column. */
export function timeCharts(result: QueryAnswer): TimeChart[] {
  const times = timesOf(result);
  const indexes = new Map(times.map((time, index) => [time, index]));
  const rowsOfGroups = new Map<string, QueryAnswer["rows"]>();
  for (const row of result.rows) {
    const label = labelOf(row, result.by);
    if (!rowsOfGroups.get(label)?.push(row)) rowsOfGroups.set(label, [row]);
  }
  return valueColumns(result).map((column) => {
    const sized = Array.from(rowsOfGroups, ([label, rows]) => {
      return { label, rows, size: rows.reduce((sum, row) => sum + Math.abs(Number(row[column])), 0) };
    });
    const largest = sized.sort((a, b) => b.size - a.size).slice(0, MAX_SERIES);
    const series = largest
      .sort((a, b) => a.label.localeCompare(b.label, "en", { numeric: true }))
      .map(({ label, rows }) => {
        const values = times.map((): number | null => null);
        for (const row of rows) values[indexes.get(Date.parse(String(row.time))) ?? 0] = row[column] as number | null;
        return { label: label || column, values };
      });
    return { column, times, series, omitted: sized.length - largest.length };
  });
}

/** Returns every bucket's start. A day is not always 24 hours long, so each gap is filled from the bucket before it. */
function timesOf({ rows, from, to, step_seconds }: QueryAnswer): number[] {
  const stepMs = (step_seconds ?? 1) * 1000;
  const known = [...new Set(rows.map(({ time }) => Date.parse(String(time))))].sort((a, b) => a - b);
  const [first = Date.parse(from)] = known;
  const times: number[] = [];
  let next = first - Math.max(Math.ceil((first - Date.parse(from)) / stepMs), 0) * stepMs;
  for (const time of known) {
    for (; next < time - stepMs / 2; next += stepMs) times.push(next);
    times.push(time);
    next = time + stepMs;
  }
  for (const end = Math.min(Date.parse(to), Date.now()); next < end; next += stepMs) times.push(next);
  return times;
}
