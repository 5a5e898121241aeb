import { readFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { onTestFinished } from "vitest";

/** The connection string of a data folder's embedded server. */
export function databaseUrlOf(dataDir) {
  return readFileSync(join(dataDir, "postgres/url"), "utf8").trim();
}

export function postmasterOf(dataDir) {
  return Number.parseInt(readFileSync(join(dataDir, "postgres/data/postmaster.pid"), "utf8"), 10);
}

/** One connection for many statements, where `query` makes one for each. It opens at the first, and ends with its server. */
export function keptConnection(url) {
  return new pg.Pool({ connectionString: url, max: 1, idleTimeoutMillis: 0 }).on("error", () => {});
}

/** Makes every write of entries wait, until `release` is called. `waiting` gives the processes that do. */
export async function blockWrites(url, mode = "SHARE") {
  const client = new pg.Client(url);
  await client.on("error", () => {}).connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN; LOCK TABLE telemetry_rows IN ${mode} MODE`);
  const locks = "SELECT pid FROM pg_locks WHERE NOT granted AND relation = 'telemetry_rows'::regclass";
  return {
    release: () => client.query("COMMIT"),
    waiting: async () => (await client.query(locks)).rows.map(({ pid }) => pid),
  };
}
