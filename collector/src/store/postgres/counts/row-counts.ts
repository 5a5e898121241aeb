import { floorTo, HOUR, type Micros } from "../../../time/micros.js";
import type { Origin, Row } from "../../row.js";

/** The counts of rows that share an hour, a sender and a service. */
export interface Tally {
  readonly hour: Micros;
  readonly first: Row;
  entries: number;
  firstTime: Micros;
  lastTime: Micros;
  /** The first four bytes of their ids. */
  readonly producers: Set<number>;
  readonly byComponent: Map<string, Record<Row["level"], number>>;
}

/** Counts the rows of a commit. */
export function tally(rows: readonly Row[]): Tally[] {
  const tallies = new Map<string, Tally>();
  // Neighbours nearly always share their batch and their hour, which saves making a key for each.
  const ofRun = new Map<string, Tally>();
  let origin: Origin | undefined;
  let hour = 0;
  for (const row of rows) {
    if (row.origin !== origin || row.timestamp < hour || row.timestamp >= hour + HOUR) {
      origin = row.origin;
      hour = floorTo(HOUR, row.timestamp);
      ofRun.clear();
    }
    let current = ofRun.get(row.sourceName);
    if (!current) {
      current = tallyOf(tallies, hour, row);
      current.producers.add(origin.idPrefix.readInt32BE(0));
      ofRun.set(row.sourceName, current);
    }
    add(current, row);
  }
  return [...tallies.values()];
}

function tallyOf(tallies: Map<string, Tally>, hour: Micros, row: Row): Tally {
  const { tenant, source, sessionId, accountId } = row.origin;
  const key = [hour, tenant, source, sessionId, accountId, row.sourceName].join("\0");
  const found = tallies.get(key) ?? {
    hour,
    first: row,
    entries: 0,
    firstTime: row.timestamp,
    lastTime: row.timestamp,
    producers: new Set(),
    byComponent: new Map(),
  };
  tallies.set(key, found);
  return found;
}

function add(tally: Tally, row: Row): void {
  tally.entries++;
  tally.firstTime = Math.min(tally.firstTime, row.timestamp);
  tally.lastTime = Math.max(tally.lastTime, row.timestamp);
  let counts = tally.byComponent.get(row.component);
  if (!counts) {
    counts = { trace: 0, debug: 0, info: 0, warn: 0, error: 0, fatal: 0 };
    tally.byComponent.set(row.component, counts);
  }
  counts[row.level]++;
}
