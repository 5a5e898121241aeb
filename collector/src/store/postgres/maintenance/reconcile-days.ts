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
 * Makes the blocks and the journal follow days of rows that went or came as a whole, which no trigger sees: a chunk
 * that TimescaleDB's retention dropped, or a partition that someone detached or attached.
 */
export async function followDays(session: Session, sizes: Sizes): Promise<void> {
  // The blocks first, so that a day that gets its rows and its summaries just now is not taken for one that has gone.
  const summarised = await summarisedDays(session);
  const withRows = await sizes.rangesOfRows(session);
  await removeSummaries(session, summarised, (await readLayout(session)).rangesWithEntries(withRows));

  // In one snapshot, so that a day that gets its first rows just now is seen with its note in the journal, or not at all.
  const journalUncovered = async () => {
    const days = [...(await unsealedDays(session)), ...[...(await summarisedDays(session)).values()].flat()];
    const covered = mergeRanges(days.map(wholeDay));
    const uncovered = withRows.filter((stretch) => !overlapsAny(covered, stretch));
    for (const { from, to } of uncovered)
      await session.query("SELECT telemetry_journal_days($1, $2)", [from, to].map(toIso));
    return uncovered;
  };
  const journaled = await inTransaction(session, journalUncovered, "BEGIN ISOLATION LEVEL REPEATABLE READ");
  // So that an empty day is not looked at again and again.
  for (const { from } of journaled) await createPartition(session, "telemetry_blocks", from);
}

/** Removes the summaries of the days that have no rows. */
async function removeSummaries(
  session: Session,
  summarised: ReadonlyMap<Partition, Micros[]>,
  withEntries: readonly TimeRange[],
): Promise<void> {
  const relation = "telemetry_blocks";
  const whole: TablePartition[] = [];
  const parts: TablePartition[] = [];
  for (const [partition, days] of summarised) {
    if (overlapsAny(withEntries, partition)) {
      const gone = days.map(wholeDay).filter((day) => !overlapsAny(withEntries, day));
      for (const stretch of mergeRanges(gone)) parts.push({ ...partition, ...stretch, relation });
    } else {
      whole.push({ ...partition, relation });
    }
  }
  await deleteDays(session, parts);
  await dropPartitions(session, whole);
}

/** For each partition of the blocks, the days that have some. That of one day counts even when it is empty. */
async function summarisedDays(session: Session): Promise<Map<Partition, Micros[]>> {
  const summarised = new Map<Partition, Micros[]>();
  for (const partition of await partitionsOf(session, ["telemetry_blocks"])) {
    const isOneDay = partition.to - partition.from === DAY;
    summarised.set(partition, isOneDay ? [partition.from] : await daysWithBlocks(session, partition));
  }
  return summarised;
}

/** Steps through the index from day to day, however many blocks each has. */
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
