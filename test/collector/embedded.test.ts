import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { allEntries, logferry, query, serve } from "../support/collector.js";
import { initialiseDataFolder } from "../support/data-folders.js";
import { databaseUrlOf, postmasterOf } from "../support/database.js";
import { temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";

const submit = (url, body) => request(`${url}/api/v1/logs`, { json: { body } });
const messages = async (url) => (await allEntries(url, { source: "client" })).map(({ message }) => message);

async function started({ isFirstStart = false } = {}) {
  const dataDir = join(temporaryFolder(), "a folder's name");
  if (!isFirstStart) await initialiseDataFolder(dataDir);
  const collector = await serve(["--data-dir", dataDir]);
  await submit(collector.url, "first");
  return { dataDir, collector };
}

test("keeps other users out of its folder and its server, which it stops when it stops", async () => {
  const { dataDir, collector } = await started({ isFirstStart: true });
  const url = new URL(databaseUrlOf(dataDir));
  expect(statSync(join(dataDir, "postgres")).mode & 0o066).toBe(0);
  expect(statSync(join(dataDir, "postgres/url")).mode & 0o077).toBe(0);
  await expect(query(url.href.replace(url.password, "guess"), "SELECT 1")).rejects.toThrow(/password authentication/);
  const settings = "SELECT current_setting('fsync') AS fsync, current_setting('listen_addresses') AS address";
  expect(await query(url.href, settings)).toEqual([{ fsync: "on", address: "127.0.0.1" }]);
  await collector.stop();
  await expect(query(url.href, "SELECT 1")).rejects.toThrow(/ECONNREFUSED/);
});

test("refuses a second collector on its folder, and is not disturbed by it", async () => {
  const { dataDir, collector } = await started();
  expect(await logferry(["serve", "--port", "0", "--data-dir", dataDir])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("another collector is using it. Stop that one, or pass another --data-dir."),
  });
  expect(await messages(collector.url)).toEqual(["first"]);
});

test.each([
  ["the database running", () => {}],
  ["the database's lock behind", (pid) => process.kill(pid, "SIGKILL")],
])("starts with its data after a kill -9 that left %s", async (_what, afterwards) => {
  const { dataDir, collector } = await started();
  await collector.stop("SIGKILL");
  afterwards(postmasterOf(dataDir));
  const next = await serve(["--data-dir", dataDir]);
  await submit(next.url, "second");
  expect(await messages(next.url)).toEqual(["first", "second"]);
});

test("restarts a database that died, and logs that", async () => {
  const { dataDir, collector } = await started();
  const killed = postmasterOf(dataDir);
  process.kill(killed, "SIGKILL");
  await expect.poll(() => postmasterOf(dataDir)).not.toBe(killed);
  await expect.poll(async () => (await submit(collector.url, "second")).status).toBe(200);
  expect(await messages(collector.url)).toEqual(["first", "second"]);
  await expect.poll(() => allEntries(collector.url, { message_contains: "database died" })).toHaveLength(1);
});
