import { type Micros, toIso } from "../../time/micros.js";
import type { Stretch } from "../../time/stretch.js";
import { inTransaction, type Session, unlessLocked } from "./database.js";
import { OWN_JOURNAL } from "./layout.js";
import { withLock } from "./locks.js";
import type { Partition } from "./partitions.js";

const LOCK_WAIT_MS = 500;

/** Some days of a partition that also has days that stay. */
export interface PartOfPartition extends Partition {
  /** The column by which its table is partitioned. */
  readonly column: "day" | "timestamp";
}

/**
 * Drops some partitions, and what the journal says of their days. Those that end on one day go together, so that no
 * summary outlives its rows. If a long read is in the way, it leaves the rest for next time and resolves to false.
 */
export async function dropPartitions(session: Session, partitions: readonly Partition[]): Promise<boolean> {
  const ends = new Set<Micros>(partitions.map(({ to }) => to));
  if (ends.size === 0) return true;
  // Sealing would be such a read, one after another.
  return withLock(session, "sealing", async () => {
    for (const end of ends) {
      const together = partitions.filter(({ to }) => to === end);
      const dropped = await unlessLocked(session, LOCK_WAIT_MS, async () => {
        await session.script(`DROP TABLE ${together.map(({ name }) => name).join(", ")}`);
        for (const partition of together) await forgetUnsealed(session, partition);
      });
      if (!dropped) return false;
    }
    return true;
  });
}

/** Deletes some days from partitions that stay, and what the journal says of them, all together. */
export async function deleteDays(session: Session, parts: readonly PartOfPartition[]): Promise<void> {
  const due: PartOfPartition[] = [];
  for (const part of parts) {
    const found = await session.query(`SELECT FROM ${rowsOf(part)} ORDER BY ${part.column} LIMIT 1`, boundsOf(part));
    if (found.length > 0) due.push(part);
  }
  if (due.length === 0) return;
  const work = async () => {
    await session.script(OWN_JOURNAL);
    for (const part of parts) {
      await session.query(`DELETE FROM ${rowsOf(part)}`, boundsOf(part));
      await forgetUnsealed(session, part);
    }
  };
  await withLock(session, "sealing", () => inTransaction(session, work));
}

function rowsOf({ name, column }: PartOfPartition): string {
  return `${name} WHERE ${column} >= $1 AND ${column} < $2`;
}

function boundsOf({ from, to }: Stretch): string[] {
  return [toIso(from), toIso(to)];
}

async function forgetUnsealed(session: Session, days: Stretch): Promise<void> {
  await session.query("DELETE FROM telemetry_unsealed WHERE first_time >= $1 AND first_time < $2", boundsOf(days));
}
