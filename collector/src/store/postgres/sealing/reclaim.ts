import type { Session } from "../../../database/database.js";
import type { Micros } from "../../../time/micros.js";
import type { Layout } from "../packing/layout.js";
import { holds, type Partition, partitionsOf } from "../partitions/partitions.js";

/**
 * Frees the space of the rows and blocks that sealing has removed from a day. It vacuums, and does not truncate, since
 * a snapshot from before the sealing may still need those rows. A partition that also holds `nextDay`, which is about
 * to be sealed, is left until then.
 */
export async function reclaimDay(session: Session, layout: Layout, day: Micros, nextDay?: Micros): Promise<void> {
  const isDue = (partition: Partition) =>
    holds(partition, day) && (nextDay === undefined || !holds(partition, nextDay));
  const ofDay = async (table: string) => (await partitionsOf(session, [table])).find(isDue)?.name;
  const blocks = await ofDay("telemetry_blocks");
  // Truncating the file would wait for a lock, and new blocks soon fill the space.
  if (blocks) await session.script(`VACUUM (TRUNCATE false, SKIP_LOCKED) ${blocks}`);
  await layout.sealing.reclaimRows(session, ofDay);
}
