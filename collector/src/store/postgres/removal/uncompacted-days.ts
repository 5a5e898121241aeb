// The rows of logferry_uncompacted. Each is committed with its removal, so a restart loses none.

import type { Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { toIso } from "../../../time/micros.js";
import type { UncompactedDay } from "../engine.js";

/** Records that some rows were deleted from a day of a table. Runs in their transaction. */
export async function markUncompacted(session: Session, { relation, day, removed }: UncompactedDay): Promise<void> {
  if (removed === 0) return;
  await session.query(
    `INSERT INTO logferry_uncompacted AS old VALUES ($1, $2, $3)
     ON CONFLICT (relation, day) DO UPDATE SET removed = old.removed + excluded.removed`,
    [relation, toIso(day), removed],
  );
}

/** The days whose disk space has not been freed yet. */
export function uncompactedDays(session: Session): Promise<UncompactedDay[]> {
  return session.query(
    `SELECT relation, ${micros("day")}::float8 AS day, removed::float8 FROM logferry_uncompacted ORDER BY day, relation`,
  );
}

/** Records that a day has been compacted, unless more has been removed from it since it was read. */
export async function markCompacted(session: Session, { relation, day, removed }: UncompactedDay): Promise<void> {
  const sql = "DELETE FROM logferry_uncompacted WHERE relation = $1 AND day = $2 AND removed = $3";
  await session.query(sql, [relation, toIso(day), removed]);
}
