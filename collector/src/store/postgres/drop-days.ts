import { DAY, type Micros, toIso } from "../../time/micros.js";
import { type Session, unlessLocked } from "./database.js";
import { withLock } from "./locks.js";
import type { Partition } from "./partitions.js";

const LOCK_WAIT_MS = 500;

/**
 * Drops some partitions, and what the journal says of their days. Those of one day go together, so that no summary
 * outlives its rows. If a long read is in the way, the rest is left for next time.
 */
export async function dropDays(session: Session, partitions: readonly Partition[]): Promise<void> {
  const days = new Set<Micros>(partitions.map(({ day }) => day));
  if (days.size === 0) return;
  // Sealing would be such a read, one after another.
  await withLock(session, "sealing", async () => {
    for (const day of days) {
      const names = partitions.filter((partition) => partition.day === day).map(({ name }) => name);
      const dropped = await unlessLocked(session, LOCK_WAIT_MS, async () => {
        await session.script(`DROP TABLE ${names.join(", ")}`);
        await session.query("DELETE FROM telemetry_unsealed WHERE first_time >= $1 AND first_time < $2", [
          toIso(day),
          toIso(day + DAY),
        ]);
      });
      if (!dropped) return;
    }
  });
}
