import { DAY, floorTo, type Micros } from "../../../time/micros.js";
import { periodsOf } from "../../row.js";

// Each day of a commit may take a new chunk, and some slots in the server's lock table.
const MAX_DAYS_PER_COMMIT = 64;

/** Divides rows among commits that each have a bounded number of days. Nearly always one commit takes them all. */
export function splitIntoCommits<Row extends { timestamp: Micros }>(rows: readonly Row[]): (readonly Row[])[] {
  const days = periodsOf(rows, DAY);
  if (days.size <= MAX_DAYS_PER_COMMIT) return [rows];
  const commits: Row[][] = [];
  const commitOfDay = new Map<Micros, Row[]>();
  for (const [index, day] of [...days].sort((a, b) => a - b).entries()) {
    if (index % MAX_DAYS_PER_COMMIT === 0) commits.push([]);
    commitOfDay.set(day, commits.at(-1) as Row[]);
  }
  for (const row of rows) commitOfDay.get(floorTo(DAY, row.timestamp))?.push(row);
  return commits;
}
