import { DAY, floorTo, type Micros } from "../../time/micros.js";
import { periodsOf } from "../row.js";

// Each day of a commit may take a new chunk, and some places in the server's table of locks.
const MAX_DAYS_IN_A_COMMIT = 64;

/** Cuts a list that is in order of time at its widest gaps, into at most `most` parts. No gap of `minGap` or less is cut. */
export function splitAtGaps<Item>(
  sorted: readonly Item[],
  gapBetween: (earlier: Item, later: Item) => Micros,
  { minGap, most }: { minGap: Micros; most: number },
): Item[][] {
  if (sorted.length === 0) return [];
  const gaps = sorted
    .slice(1)
    .map((item, index) => ({ at: index + 1, width: gapBetween(sorted[index] as Item, item) }));
  const widest = gaps
    .filter(({ width }) => width > minGap)
    .sort((a, b) => b.width - a.width)
    .slice(0, most - 1);
  const starts = [0, ...widest.map(({ at }) => at).sort((a, b) => a - b)];
  return starts.map((start, index) => sorted.slice(start, starts[index + 1]));
}

/** Divides rows among commits that each have a bounded number of days. Nearly always one commit takes them all. */
export function splitIntoCommits<Row extends { timestamp: Micros }>(rows: readonly Row[]): (readonly Row[])[] {
  const days = periodsOf(rows, DAY);
  if (days.size <= MAX_DAYS_IN_A_COMMIT) return [rows];
  const commits: Row[][] = [];
  const commitOfDay = new Map<Micros, Row[]>();
  for (const [index, day] of [...days].sort((a, b) => a - b).entries()) {
    if (index % MAX_DAYS_IN_A_COMMIT === 0) commits.push([]);
    commitOfDay.set(day, commits.at(-1) as Row[]);
  }
  for (const row of rows) commitOfDay.get(floorTo(DAY, row.timestamp))?.push(row);
  return commits;
}
