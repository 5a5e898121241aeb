import { expect, test } from "vitest";
import { apiOf, createToken, secure } from "../support/access.js";
import { logferry, query, serve, sharedPostgres } from "../support/collector.js";

const postgres = sharedPostgres();
const timestamp = new Date(Date.now() - 3_600_000).toISOString();
const KIND = "SELECT relkind FROM pg_class WHERE relname = 'telemetry_logs'";

test("shows a tenant its own entries, which are soon sealed in the background", async () => {
  const { url } = await serve([
    "--database-url",
    await postgres.createDatabase(),
    "--retention",
    "7d",
    "--max-disk",
    "1TB",
  ]);
  const { admin } = await secure(url);
  const { token } = await createToken(admin, { scope: "admin", tenant: "acme" });
  const acme = apiOf(url, token);
  await admin("POST", "logs", [{ body: "a" }, { body: "b" }, { body: "c" }]);
  await acme("POST", "logs", { timestamp, body: "ours" });
  // The other is the audit entry of the token.
  const expected = { engine: "postgres", entries: 2, unsealed_entries: 0, oldest_entry: timestamp, retention_days: 7 };
  await expect.poll(async () => (await acme("GET", "status")).body, { interval: 200 }).toMatchObject(expected);

  const { stdout } = await logferry(["status", "--url", url, "--token", token]);
  expect(stdout).toMatch(
    /^engine +postgres\nentries +2\nunsealed entries +0\ndisk +[\d.]+ kB\noldest entry +\S+\nretention +for 7 days\nmaintenance +ok\n\nday /,
  );
  expect(stdout).toMatch(/\nservice +entries +disk\n(\S+ +1 +[\d.]+ kB\n){2}$/);
  const json = await logferry(["status", "--url", url, "--token", token, "--format", "jsonl"]);
  expect(JSON.parse(json.stdout)).toMatchObject({ ...expected, disk: null });
  const { usage, disk, upkeep } = (await admin("GET", "status")).body;
  expect(usage).toContainEqual({
    day: expect.any(String),
    service: "unknown_service",
    entries: 3,
    bytes: expect.any(Number),
  });
  expect(disk).toMatchObject({ limit_bytes: 1e12, free_bytes: null, days_until_full: null, shortage: null });
  expect(upkeep).toContainEqual({ task: "sealing", succeeded_at: expect.any(String) });
});

test("remembers --pack off, and says at start-up why it cannot pack", async () => {
  const database = await postgres.createDatabase();
  const start = async (...flags) => (await (await serve(["--database-url", database, ...flags])).stop()).stderr;
  await start("--pack", "off");
  expect([await start(), await query(database, KIND)]).toEqual([
    expect.not.stringContaining("not packed"),
    [{ relkind: "p" }],
  ]);
  await query(database, "CREATE INDEX by_tag ON telemetry_logs (tag)");
  expect(await start("--pack", "on")).toMatch(/indexed but not packed, because .* it has the index by_tag/);
  await query(database, "DROP INDEX by_tag");
  await start();
  expect(await query(database, KIND)).toEqual([{ relkind: "v" }]);
  expect((await logferry(["serve", "--pack", "maybe"])).stderr).toContain("on or off");
});
