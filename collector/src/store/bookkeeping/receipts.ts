// A receipt holds the time at which a record with no timestamp first arrived, so that its resend gets the same key.

import type { Session } from "../../database/database.js";
import { micros } from "../../database/statement.js";
import { type Micros, toIso } from "../../time/micros.js";

// The idle update makes the statement return the stored time, also of a row that another commit has just added.
const FIRST_RECEIVED = `
  INSERT INTO telemetry_receipts AS old SELECT unnest($1::text[]::uuid[]), $2::timestamptz
  ON CONFLICT (id) DO UPDATE SET received_at = old.received_at
  RETURNING id, ${micros("received_at")} AS time`;

/** As `LogWriter.firstReceived`. */
export async function firstReceived(
  session: Session,
  ids: readonly string[],
  time: Micros,
): Promise<Map<string, Micros>> {
  const receipts = await session.query<{ id: string; time: string }>(FIRST_RECEIVED, [ids, toIso(time)]);
  return new Map(receipts.map((receipt) => [receipt.id, Number(receipt.time)]));
}

/** Deletes the receipts from before a time. */
export async function deleteReceipts(session: Session, before: Micros): Promise<void> {
  await session.query("DELETE FROM telemetry_receipts WHERE received_at < $1", [toIso(before)]);
}
