import type { Micros } from "./micros.js";

/** A time range. `from` is inclusive, and `to` is exclusive. */
export interface TimeRange {
  readonly from: Micros;
  readonly to: Micros;
}

/** Sorts ranges, and merges those that overlap or touch. */
export function mergeRanges(ranges: readonly TimeRange[]): TimeRange[] {
  const merged: { from: Micros; to: Micros }[] = [];
  for (const { from, to } of ranges.toSorted((a, b) => a.from - b.from)) {
    const last = merged.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else merged.push({ from, to });
  }
  return merged;
}

/** Clips ranges to `range`, and drops those that fall outside it. */
export function clipRanges(ranges: readonly TimeRange[], range: TimeRange): TimeRange[] {
  return ranges
    .map(({ from, to }) => ({ from: Math.max(from, range.from), to: Math.min(to, range.to) }))
    .filter(({ from, to }) => from < to);
}

/** Whether a range overlaps any of `merged`, which must come from {@link mergeRanges}. */
export function overlapsAny(merged: readonly TimeRange[], { from, to }: TimeRange): boolean {
  // A binary search for the first that ends after `from`.
  let low = 0;
  let high = merged.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((merged[middle] as TimeRange).to > from) high = middle;
    else low = middle + 1;
  }
  return (merged[low]?.from ?? Infinity) < to;
}

/** Whether two ranges overlap. */
export function overlap(one: TimeRange, other: TimeRange): boolean {
  return one.from < other.to && other.from < one.to;
}
