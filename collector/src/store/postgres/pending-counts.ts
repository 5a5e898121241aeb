import { SEVERITIES } from "@logferry/logging";
import { floorTo, HOUR, type Micros } from "../../time/micros.js";
import type { Row } from "../row.js";
import { CopyWriter } from "./copy-writer.js";
import type { Session } from "./database.js";

/** The columns by which counts are kept apart, within a period. */
export const DIMENSIONS = "tenant, source, source_name, level, component, session_id, account_id";

/** Makes new rows show in the `telemetry_counts_*` views. Runs in their transaction. */
export async function addPendingCounts(session: Session, rows: readonly Row[]): Promise<void> {
  const writer = new CopyWriter().begin();
  for (const { hour, first, byComponent } of tally(rows)) {
    const { tenant, source, sessionId, accountId } = first.origin;
    for (const [component, counts] of byComponent) {
      for (const level of SEVERITIES) {
        if (counts[level] === 0) continue;
        writer.row(9).timestamp(hour).text(tenant).text(source).text(first.sourceName).text(level).text(component);
        writer.uuid(sessionId).uuid(accountId).bigint(counts[level]);
      }
    }
  }
  await session.copyIn(`telemetry_stats_pending (period_start, ${DIMENSIONS}, log_count)`, writer.end());
}

/** Every read of the stats scans the pending counts, so what has left them must not wait for autovacuum. */
export function vacuumPendingCounts(session: Session): Promise<void> {
  return session.script("VACUUM (TRUNCATE false, SKIP_LOCKED) telemetry_stats_pending");
}

/** The counts of rows that share an hour, a sender and a service. */
interface Tally {
  readonly hour: Micros;
  readonly first: Row;
  readonly byComponent: Map<string, Record<Row["level"], number>>;
}

function tally(rows: readonly Row[]): Iterable<Tally> {
  const tallies = new Map<string, Tally>();
  let current: Tally | undefined;
  let previous: Row | undefined;
  for (const row of rows) {
    // Neighbours nearly always belong together, which saves making a key for each.
    const sameSender = row.origin === previous?.origin && row.sourceName === previous.sourceName;
    if (!current || !sameSender || row.timestamp < current.hour || row.timestamp >= current.hour + HOUR) {
      const hour = floorTo(HOUR, row.timestamp);
      const { tenant, source, sessionId, accountId } = row.origin;
      const key = [hour, tenant, source, sessionId, accountId, row.sourceName].join("\0");
      current = tallies.get(key) ?? { hour, first: row, byComponent: new Map() };
      tallies.set(key, current);
    }
    previous = row;
    let counts = current.byComponent.get(row.component);
    if (!counts) {
      counts = { trace: 0, debug: 0, info: 0, warn: 0, error: 0, fatal: 0 };
      current.byComponent.set(row.component, counts);
    }
    counts[row.level]++;
  }
  return tallies.values();
}
