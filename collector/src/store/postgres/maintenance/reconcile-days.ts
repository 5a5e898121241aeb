import { inTransaction, type Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { DAY, type Micros, toIso } from "../../../time/micros.js";
import { mergeRanges, overlapsAny, type TimeRange } from "../../../time/time-range.js";
import type { Sizes } from "../engine.js";
import { readLayout } from "../packing/read-layout.js";
import { deleteDays, dropPartitions, type TablePartition } from "../partitions/drop-days.js";
import { createPartition, type Partition, partitionsOf } from "../partitions/partitions.js";
import { unsealedDays } from "../sealing/window.js";

/**
 * Updates the blocks and the unsealed ranges for whole days of rows that were removed or added without firing a
 * trigger: a chunk that TimescaleDB's retention dropped, or a partition that a user detached or attached.
 */
export async function reconcileDays(session: Session, sizes: Sizes): Promise<void> {
  // The blocks are read first, so that a day that gets its rows and its blocks just now is not mistaken for a dropped
  // one.
  const sealed = await sealedDays(session);
  const withRows = await sizes.rangesOfRows(session);
  await removeOrphanedBlocks(session, sealed, (await readLayout(session)).rangesWithEntries(withRows));

  // In one snapshot, so that a day that gets its first rows just now is seen with its unsealed range, or not at all.
  const markUncoveredAsUnsealed = async () => {
    const days = [...(await unsealedDays(session)), ...[...(await sealedDays(session)).values()].flat()];
    const covered = mergeRanges(days.map(wholeDay));
    const uncovered = withRows.filter((range) => !overlapsAny(covered, range));
    for (const { from, to } of uncovered)
      await session.query("SELECT telemetry_journal_days($1, $2)", [from, to].map(toIso));
    return uncovered;
  };
  const marked = await inTransaction(session, markUncoveredAsUnsealed, "BEGIN ISOLATION LEVEL REPEATABLE READ");
  // So that an empty day is not looked at again and again.
  for (const { from } of marked) await createPartition(session, "telemetry_blocks", from);
}

/** Removes the blocks of the days that no longer have entries. */
async function removeOrphanedBlocks(
  session: Session,
  sealed: ReadonlyMap<Partition, Micros[]>,
  withEntries: readonly TimeRange[],
): Promise<void> {
  const relation = "telemetry_blocks";
  const whole: TablePartition[] = [];
  const parts: TablePartition[] = [];
  for (const [partition, days] of sealed) {
    if (overlapsAny(withEntries, partition)) {
      const gone = days.map(wholeDay).filter((day) => !overlapsAny(withEntries, day));
      for (const range of mergeRanges(gone)) parts.push({ ...partition, ...range, relation });
    } else {
      whole.push({ ...partition, relation });
    }
  }
  await deleteDays(session, parts);
  await dropPartitions(session, whole);
}

/** For each partition of the blocks, the days that have some. That of one day counts even when it is empty. */
async function sealedDays(session: Session): Promise<Map<Partition, Micros[]>> {
  const sealed = new Map<Partition, Micros[]>();
  for (const partition of await partitionsOf(session, ["telemetry_blocks"])) {
    const isOneDay = partition.to - partition.from === DAY;
    sealed.set(partition, isOneDay ? [partition.from] : await daysWithBlocks(session, partition));
  }
  return sealed;
}

/** A loose index scan: steps from day to day, however many blocks each has. */
async function daysWithBlocks(session: Session, { name }: Partition): Promise<Micros[]> {
  const found = await session.query<{ day: string }>(`
    WITH RECURSIVE days (found) AS (
      SELECT min(day) FROM ${name}
      UNION ALL SELECT (SELECT min(day) FROM ${name} WHERE day > found) FROM days WHERE found IS NOT NULL
    )
    SELECT ${micros("found")} AS day FROM days WHERE found IS NOT NULL`);
  return found.map(({ day }) => Number(day));
}

function wholeDay(day: Micros): TimeRange {
  return { from: day, to: day + DAY };
}
