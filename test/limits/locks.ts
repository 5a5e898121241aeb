import pg from "pg";
import { onTestFinished } from "vitest";

/** Locks a table, so that every read of it waits until `release` is called or the test ends. */
export async function blockReads(url, table) {
  const client = new pg.Client(url);
  await client.on("error", () => {}).connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN; LOCK TABLE ${table}`);
  const waiting = `SELECT FROM pg_locks WHERE NOT granted AND mode = 'AccessShareLock' AND relation = '${table}'::regclass`;
  return { release: () => client.query("COMMIT"), countWaiting: async () => (await client.query(waiting)).rowCount };
}
