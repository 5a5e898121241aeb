import { floorTo, HOUR, type Micros } from "../../../time/micros.js";
import type { Origin, Row } from "../../row.js";

/** The counts of rows that share an hour, a sender and a service. */
export interface RowCounts {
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
export function countRows(rows: readonly Row[]): RowCounts[] {
  const groups = new Map<string, RowCounts>();
  // Neighbours nearly always share their batch and their hour, which saves making a key for each.
  const ofRun = new Map<string, RowCounts>();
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
      current = groupOf(groups, hour, row);
      current.producers.add(origin.idPrefix.readInt32BE(0));
      ofRun.set(row.sourceName, current);
    }
    add(current, row);
  }
  return [...groups.values()];
}

function groupOf(groups: Map<string, RowCounts>, hour: Micros, row: Row): RowCounts {
  const { tenant, source, sessionId, accountId } = row.origin;
  const key = [hour, tenant, source, sessionId, accountId, row.sourceName].join("\0");
  const found = groups.get(key) ?? {
    hour,
    first: row,
    entries: 0,
    firstTime: row.timestamp,
    lastTime: row.timestamp,
    producers: new Set(),
    byComponent: new Map(),
  };
  groups.set(key, found);
  return found;
}

function add(group: RowCounts, row: Row): void {
  group.entries++;
  group.firstTime = Math.min(group.firstTime, row.timestamp);
  group.lastTime = Math.max(group.lastTime, row.timestamp);
  let counts = group.byComponent.get(row.component);
  if (!counts) {
    counts = { trace: 0, debug: 0, info: 0, warn: 0, error: 0, fatal: 0 };
    group.byComponent.set(row.component, counts);
  }
  counts[row.level]++;
}
