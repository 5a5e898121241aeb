import type { Session } from "../../../database/database.js";

// Truncating a table's file takes a lock that also cancels a replica's queries, so a little slack is left.
const MAX_SLACK_BYTES = 2 * 2 ** 20;

/** The tables that are filled and emptied all the time, and that reads scan whole. */
export type QueueTable = "telemetry_stats_pending" | "telemetry_unsealed";

/** Whether a queue has grown large, as it does while a long snapshot keeps its deleted rows. */
export async function isLarge(session: Session, table: QueueTable): Promise<boolean> {
  return (await session.query(`SELECT WHERE pg_relation_size('${table}') > ${MAX_SLACK_BYTES}`)).length > 0;
}

/** Vacuums a queue table, which cannot wait for autovacuum. A large one is also truncated. */
export async function vacuumQueue(session: Session, table: QueueTable): Promise<void> {
  await session.script(`VACUUM (TRUNCATE ${await isLarge(session, table)}, SKIP_LOCKED) ${table}`);
}
