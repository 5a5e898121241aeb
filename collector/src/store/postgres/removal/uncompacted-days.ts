// The notes in logferry_uncompacted. Each is committed with its removal, so a restart forgets none.

import type { Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { toIso } from "../../../time/micros.js";
import type { ThinnedDay } from "../engine.js";

/** Notes that some rows have left a day of a table. Runs in their transaction. */
export async function noteThinned(session: Session, { relation, day, removed }: ThinnedDay): Promise<void> {
  if (removed === 0) return;
  await session.query(
    `INSERT INTO logferry_uncompacted AS old VALUES ($1, $2, $3)
     ON CONFLICT (relation, day) DO UPDATE SET removed = old.removed + excluded.removed`,
    [relation, toIso(day), removed],
  );
}

/** The days whose disk has yet to be given back. */
export function thinnedDays(session: Session): Promise<ThinnedDay[]> {
  return session.query(
    `SELECT relation, ${micros("day")}::float8 AS day, removed::float8 FROM logferry_uncompacted ORDER BY day, relation`,
  );
}

/** Removes a note, unless more has been removed since it was read. */
export async function forgetThinned(session: Session, { relation, day, removed }: ThinnedDay): Promise<void> {
  const sql = "DELETE FROM logferry_uncompacted WHERE relation = $1 AND day = $2 AND removed = $3";
  await session.query(sql, [relation, toIso(day), removed]);
}
