// Turns a pipeline's answer into what a chart draws. The page and the terminal both use it.
import type { QueryAnswer } from "@logferry/telemetry";

/** A chart shows so many groups. */
export const MAX_SERIES = 8;

/** One group's values, at each of a chart's times. */
export interface Series {
  readonly label: string;
  readonly values: (number | null)[];
}

/** One column over time, with a series for each of its largest groups. */
export interface TimeChart {
  readonly column: string;
  /** Where the buckets begin, in milliseconds. Those with no rows are here too. */
  readonly times: number[];
  readonly series: Series[];
  /** How many smaller groups it leaves out. */
  readonly omitted: number;
}

/** The columns of an answer that hold figures, and not what was grouped by. */
export function figureColumns({ columns, rows, by }: QueryAnswer): string[] {
  const holdsFigures = (name: string) => rows.every((row) => typeof row[name] === "number" || row[name] === null);
  return by === null ? [] : columns.filter((name) => !by.includes(name) && holdsFigures(name));
}

/** Whether an answer has buckets of time. */
export function isOverTime({ columns, step_seconds }: QueryAnswer): boolean {
  return step_seconds !== null && columns.includes("time");
}

/** The way to draw an answer that suits it. Counts add up, so they are bars. */
export function displayFor(answer: QueryAnswer): "table" | "line" | "bar" {
  const figures = figureColumns(answer);
  if (figures.length === 0 || !isOverTime(answer)) return "table";
  return figures.every((name) => name === "count") ? "bar" : "line";
}

/** What a row's group is called. */
export function labelOf(row: Record<string, unknown>, by: QueryAnswer["by"]): string {
  return (by ?? []).map((name) => (row[name] === "" ? "(empty)" : String(row[name] ?? "(none)"))).join(" · ");
}

/** A chart for each column of figures. */
export function timeCharts(answer: QueryAnswer): TimeChart[] {
  const times = timesOf(answer);
  const places = new Map(times.map((time, place) => [time, place]));
  const rowsOfGroups = new Map<string, QueryAnswer["rows"]>();
  for (const row of answer.rows) {
    const label = labelOf(row, answer.by);
    if (!rowsOfGroups.get(label)?.push(row)) rowsOfGroups.set(label, [row]);
  }
  return figureColumns(answer).map((column) => {
    const sized = Array.from(rowsOfGroups, ([label, rows]) => {
      return { label, rows, size: rows.reduce((sum, row) => sum + Math.abs(Number(row[column])), 0) };
    });
    const largest = sized.sort((a, b) => b.size - a.size).slice(0, MAX_SERIES);
    const series = largest
      .sort((a, b) => a.label.localeCompare(b.label, "en", { numeric: true }))
      .map(({ label, rows }) => {
        const values = times.map((): number | null => null);
        for (const row of rows) values[places.get(Date.parse(String(row.time))) ?? 0] = row[column] as number | null;
        return { label: label || column, values };
      });
    return { column, times, series, omitted: sized.length - largest.length };
  });
}

/** A day is not always 24 hours, so each gap is filled from the bucket before it. */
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
