import { type Session, unlessLocked } from "../../../database/database.js";
import type { Micros } from "../../../time/micros.js";
import { type Layout, packs } from "../layout.js";
import { holds, type Partition, partitionsOf } from "../partitions/partitions.js";

const MB = 2 ** 20;
// Rebuilding an index stops the day's writes, so it is done only where that takes a moment.
const MAX_REINDEXED_BYTES = 16 * MB;
const LOCK_WAIT_MS = 100;

/**
 * Gives back the space of the rows and blocks that sealing has removed from a day. It vacuums, and does not truncate,
 * since a snapshot from before the sealing may still need those rows. A partition that also holds `nextDay`, which is
 * about to be sealed, is left until then.
 */
export async function reclaimDay(session: Session, layout: Layout, day: Micros, nextDay?: Micros): Promise<void> {
  const isDue = (partition: Partition) =>
    holds(partition, day) && (nextDay === undefined || !holds(partition, nextDay));
  const ofDay = async (table: string) => (await partitionsOf(session, [table])).find(isDue)?.name;
  const blocks = await ofDay("telemetry_blocks");
  // Cutting the file short would wait for a lock, and new blocks soon fill the space.
  if (blocks) await session.script(`VACUUM (TRUNCATE false, SKIP_LOCKED) ${blocks}`);
  const rows = packs(layout) ? await ofDay("telemetry_rows") : undefined;
  if (!rows) return;
  await session.script(`VACUUM (SKIP_LOCKED) ${rows}`);
  const [size] = await session.query<{ heap: number; indexes: number }>(
    "SELECT pg_relation_size($1::text::regclass)::float8 AS heap, pg_indexes_size($1::text::regclass)::float8 AS indexes",
    [rows],
  );
  // A vacuum never makes an index smaller.
  if (size && size.heap < MAX_REINDEXED_BYTES && size.indexes > size.heap + MB / 4) {
    await unlessLocked(session, LOCK_WAIT_MS, () => session.script(`REINDEX TABLE ${rows}`));
  }
}

/** The partitions whose rows take space. In one that has nothing to seal, a long snapshot or a kill kept it from being given back. */
export async function partitionsWithSpace(session: Session): Promise<Partition[]> {
  const partitions = await partitionsOf(session, ["telemetry_rows"]);
  const sizes = await session.query<{ bytes: number }>(
    "SELECT pg_total_relation_size(name::regclass)::float8 AS bytes FROM unnest($1::text[]) WITH ORDINALITY names (name, at) ORDER BY at",
    [partitions.map(({ name }) => name)],
  );
  return partitions.filter((_, index) => (sizes[index]?.bytes ?? 0) > MB / 2);
}
