// Draws charts in the terminal, with block and Braille characters.
import { printable } from "@logferry/logging/internal";
import type { Series, TimeChart } from "../../query/pipeline/series.js";
import type { Zone } from "../../time/zone.js";
import { paint } from "./terminal.js";

const BAR_WIDTH = 24;
const EIGHTHS_ACROSS = " ▏▎▍▌▋▊▉";
const EIGHTHS_UP = " ▁▂▃▄▅▆▇█";
// A Braille character has two columns of four dots. These are their bits, from the top.
const DOTS = [
  [0x01, 0x02, 0x04, 0x40],
  [0x08, 0x10, 0x20, 0x80],
] as const;
const BLANK_BRAILLE = 0x2800;
const AXIS_WIDTH = 8;

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** Draws a horizontal bar for a share from 0 to 1. */
export function bar(share: number): string {
  const eighths = Math.max(Math.round(share * BAR_WIDTH * 8), 1);
  return "█".repeat(eighths >> 3) + EIGHTHS_ACROSS.charAt(eighths % 8);
}

/** Formats a time as `2026-01-15 10:30:45.123`, in a time zone. */
export function wallClock(ms: number, zone: Zone): string {
  return new Date(ms + zone.offsetAt(ms * 1000) / 1000).toISOString().replace("T", " ").slice(0, -1);
}

/** Draws a chart as lines of text: a plot for each series, all on one scale, and a time axis below. */
export function drawChart(
  { column, times, series, omitted }: TimeChart,
  kind: "line" | "bar",
  zone: Zone,
  columns: number,
): string[] {
  const width = Math.min(Math.max(columns - AXIS_WIDTH - 2, 36), 140);
  const height = series.length > 2 ? 3 : 8;
  const all = series.flatMap(({ values }) => values.filter((value) => value !== null));
  const min = all.reduce((a, b) => Math.min(a, b), 0);
  const max = all.reduce((a, b) => Math.max(a, b), 0);
  const lines: string[] = [];
  for (const { label, values } of series) {
    const shares = values.map((value) => (value === null ? null : (value - min) / (max - min || 1)));
    lines.push(paint("bold", printable(label === column ? column : `${column} · ${label}`)));
    for (const [row, text] of (kind === "line" ? plotLine : plotBars)(shares, width, height).entries()) {
      const tick = { 0: compact.format(max), [height - 1]: compact.format(min) }[row];
      lines.push(`${paint("dim", `${(tick ?? "").padStart(AXIS_WIDTH - 1)} ${tick ? "┤" : "│"}`)}${text}`.trimEnd());
    }
  }
  const [first = "", last = ""] = [times[0], times.at(-1)].map((time) => wallClock(time ?? 0, zone).slice(0, 16));
  lines.push(paint("dim", `${" ".repeat(AXIS_WIDTH)}└${"─".repeat(width)}`));
  lines.push(paint("dim", `${" ".repeat(AXIS_WIDTH + 1)}${first}${last.padStart(width - first.length)}`));
  if (omitted > 0) lines.push(paint("dim", `The chart leaves out the ${omitted} smallest groups.`));
  return lines;
}

/** Resamples values to `count` positions. Values that share a position give their maximum, so that no spike is lost. */
function resampled(values: Series["values"], count: number): Series["values"] {
  return Array.from({ length: count }, (_, position) => {
    const start = Math.floor((position * values.length) / count);
    const end = Math.max(Math.floor(((position + 1) * values.length) / count), start + 1);
    const present = values.slice(start, end).filter((value) => value !== null);
    return present.length > 0 ? Math.max(...present) : null;
  });
}

function plotBars(shares: Series["values"], width: number, height: number): string[] {
  const eighths = resampled(shares, width).map((share) => (share ? Math.max(Math.round(share * height * 8), 1) : 0));
  return Array.from({ length: height }, (_, row) => {
    const below = (height - 1 - row) * 8;
    return eighths.map((top) => EIGHTHS_UP.charAt(Math.min(Math.max(top - below, 0), 8))).join("");
  });
}

function plotLine(shares: Series["values"], width: number, height: number): string[] {
  const cells = Array.from({ length: height }, () => new Uint8Array(width));
  const depths = resampled(shares, width * 2).map((share) =>
    share === null ? null : Math.round((1 - share) * (height * 4 - 1)),
  );
  for (const [x, depth] of depths.entries()) {
    if (depth === null) continue;
    const before = depths[x - 1] ?? depth;
    for (let y = Math.min(depth, before); y <= Math.max(depth, before); y++) {
      const row = cells[y >> 2] as Uint8Array;
      row[x >> 1] = (row[x >> 1] ?? 0) | (DOTS[x % 2]?.[y % 4] ?? 0);
    }
  }
  return cells.map((row) =>
    Array.from(row, (dots) => (dots ? String.fromCharCode(BLANK_BRAILLE + dots) : " ")).join(""),
  );
}

/** Draws counts as one line of small bars. */
export function sparkline(counts: readonly number[]): string {
  const max = Math.max(...counts, 1);
  return counts.map((count) => (count === 0 ? "·" : EIGHTHS_UP.charAt(Math.ceil((count / max) * 8)))).join("");
}
