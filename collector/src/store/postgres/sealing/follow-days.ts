import { toIso } from "../../../time/micros.js";
import { inTransaction, type Session } from "../database.js";
import { dropDays } from "../drop-days.js";
import type { Engine } from "../engine.js";
import { readLayout } from "../layout.js";
import { createPartition, partitionsOf } from "../partitions.js";
import { unsealedDays } from "./window.js";

/**
 * Makes the blocks and the journal follow days of rows that went or came as a whole, which no trigger sees: a chunk
 * that TimescaleDB's retention dropped, or a partition that someone detached or attached.
 */
export async function followDays(session: Session, engine: Engine): Promise<void> {
  const summarised = await partitionsOf(session, ["telemetry_blocks"]);
  const withRows = new Set(await engine.daysOfRows(session));
  if (!(await readLayout(session)).has_view) {
    await dropDays(
      session,
      summarised.filter(({ day }) => !withRows.has(day)),
    );
  }

  // In one snapshot, so that a day that gets its first rows just now is seen with its note in the journal, or not at all.
  const journalUncovered = async () => {
    const journaled = await unsealedDays(session);
    const withBlocks = await partitionsOf(session, ["telemetry_blocks"]);
    const covered = new Set([...journaled, ...withBlocks.map(({ day }) => day)]);
    const uncovered = [...withRows].filter((day) => !covered.has(day));
    for (const day of uncovered) await session.query("SELECT telemetry_journal_day($1)", [toIso(day)]);
    return uncovered;
  };
  const days = await inTransaction(session, journalUncovered, "BEGIN ISOLATION LEVEL REPEATABLE READ");
  // So that an empty day is not looked at again and again.
  for (const day of days) await createPartition(session, "telemetry_blocks", day);
}
