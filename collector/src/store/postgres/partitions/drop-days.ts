import { inTransaction, type Session, unlessLocked } from "../../../database/database.js";
import { withLock } from "../../../database/locks.js";
import { type Micros, toIso } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import { SIGNAL_TABLES } from "../../tables.js";
import { markUncompacted } from "../removal/uncompacted-days.js";
import { SKIP_UNSEALED_TRIGGER } from "../sealing/unsealed-ranges.js";
import type { Partition } from "./partitions.js";

const LOCK_WAIT_MS = 500;

/** A partition, or the days of it that are to be removed. */
export interface TablePartition extends Partition {
  /** The table that it is a partition of. That of the rows counts as `telemetry_logs`. */
  readonly relation: string;
}

/**
 * Drops some partitions, and the unsealed ranges of their days. Those that end on the same day are dropped together, so
 * that no block outlives its rows. If a long read holds a lock, it leaves the rest for next time and resolves to false.
 */
export async function dropPartitions(session: Session, partitions: readonly TablePartition[]): Promise<boolean> {
  const ends = new Set<Micros>(partitions.map(({ to }) => to));
  if (ends.size === 0) return true;
  // Without the sealing lock, one step of sealing after another would block the drop.
  return withLock(session, "sealing", async () => {
    for (const end of ends) {
      const together = partitions.filter(({ to }) => to === end);
      const dropped = await unlessLocked(session, LOCK_WAIT_MS, async () => {
        await session.script(`DROP TABLE ${together.map(({ name }) => name).join(", ")}`);
        for (const partition of together.filter(holdsEntries)) await deleteUnsealedRanges(session, partition);
      });
      if (!dropped) return false;
    }
    return true;
  });
}

/** Deletes some days from partitions that stay, and their unsealed ranges, in one transaction. */
export async function deleteDays(session: Session, parts: readonly TablePartition[]): Promise<void> {
  const due: TablePartition[] = [];
  for (const part of parts) {
    const found = await session.query(`SELECT FROM ${rowsOf(part)} ORDER BY ${columnOf(part)} LIMIT 1`, boundsOf(part));
    if (found.length > 0) due.push(part);
  }
  if (due.length === 0) return;
  const work = async () => {
    await session.script(SKIP_UNSEALED_TRIGGER);
    for (const part of parts) {
      const [deleted] = await session.query<{ count: number }>(
        `WITH deleted AS (DELETE FROM ${rowsOf(part)} RETURNING 1) SELECT count(*)::float8 FROM deleted`,
        boundsOf(part),
      );
      await markUncompacted(session, { relation: part.relation, day: part.from, removed: deleted?.count ?? 0 });
      if (holdsEntries(part)) await deleteUnsealedRanges(session, part);
    }
  };
  await withLock(session, "sealing", () => inTransaction(session, work));
}

/** Spans and points can expire before the entries of their day, whose unsealed ranges must then stay. */
function holdsEntries({ relation }: TablePartition): boolean {
  return !SIGNAL_TABLES.includes(relation);
}

function columnOf({ relation }: TablePartition): string {
  return relation === "telemetry_blocks" ? "day" : "timestamp";
}

function rowsOf(part: TablePartition): string {
  return `${part.name} WHERE ${columnOf(part)} >= $1 AND ${columnOf(part)} < $2`;
}

function boundsOf({ from, to }: TimeRange): string[] {
  return [toIso(from), toIso(to)];
}

async function deleteUnsealedRanges(session: Session, days: TimeRange): Promise<void> {
  await session.query("DELETE FROM telemetry_unsealed WHERE first_time >= $1 AND first_time < $2", boundsOf(days));
}
