// The first start of the embedded PostgreSQL runs initdb, which costs ten times as much as copying what it makes.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { inject } from "vitest";
import { EmbeddedPostgres } from "../../collector/dist/database/embedded/embedded-postgres.js";
import { temporaryFolder } from "./files.js";

/** Fills an empty folder as the first start of the embedded PostgreSQL would. Its database has no tables yet. */
export async function initialiseDataFolder(folder) {
  const original = join(inject("runFolder"), "data-folder");
  if (!existsSync(original)) await makeOriginal(original);
  mkdirSync(folder, { recursive: true });
  await promisify(execFile)("cp", ["-Rp", join(original, "postgres"), folder]);
  return folder;
}

/** Such a folder, which goes when the test ends. A test of the first start takes a `temporaryFolder`. */
export function dataFolder() {
  return initialiseDataFolder(temporaryFolder());
}

async function makeOriginal(destination) {
  const folder = mkdtempSync(`${destination}-`);
  const server = await EmbeddedPostgres.start(folder);
  const url = new URL(server.url);
  const client = new pg.Client(server.url);
  await client.connect();
  // Hashing the password 4,096 times is a third of what a connection costs.
  await client.query(`SET scram_iterations = 1; ALTER ROLE ${url.username} PASSWORD '${url.password}'`);
  await client.end();
  await server.stop();
  // A server returns to its last port, for which copies that start at the same time would race.
  url.port = "";
  writeFileSync(join(folder, "postgres/url"), `${url}\n`);
  try {
    renameSync(folder, destination);
  } catch (error) {
    // Another worker may have finished first.
    if (!existsSync(destination)) throw error;
  }
}
