import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { verifyBackup } from "../../collector/dist/backup/backup-file.js";
import {
  backUp,
  expectNoTableOverlooked,
  expectRoundTrip,
  fill,
  restore,
  resultsOf,
} from "../store/backup-contract.js";
import { embeddedPostgres, nativeTimescale, reusedPostgres } from "../store/engines.js";
import { apiOf, createAccount, PASSWORD, secure } from "../support/access.js";
import { allEntries, logferry, serve, sharedPostgres } from "../support/collector.js";
import { range, temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";

const { TEST_TIMESCALE_URL } = process.env;
const postgres = sharedPostgres();
const newSite = reusedPostgres(postgres);
const engines = [["PostgreSQL", embeddedPostgres(postgres)]];
if (TEST_TIMESCALE_URL) engines.push(["a native TimescaleDB", nativeTimescale(TEST_TIMESCALE_URL)]);

test("a backup restores to the same query results", () => expectRoundTrip(newSite, newSite));

test("there is no table that a backup overlooks", async () => expectNoTableOverlooked(await newSite()));

test.each(engines)(
  "on %s, a backup under load is a consistent snapshot, has the credentials and rules, and lacks what was deleted",
  async (_name, newEngineSite) => {
    const source = await newEngineSite();
    const { url } = await serve(["--database-url", source.url, "--retention", "7d"]);
    const { token, admin } = await secure(url);
    await createAccount(admin, "ann");
    await admin("POST", "retention", { q: "tag:audit", keep: "1y" });
    await admin("POST", "rules", { action: "mask", keys: ["password"] });
    const headers = { authorization: `Bearer ${token}` };
    const submit = (base, first, more) => {
      const header = { producer_id: "load", first_sequence: first, source_name: "load", ...more };
      const lines = [header, ...range(50, first).map((n) => ({ body: `${n}` }))];
      return request(`${base}/api/v1/batches`, { headers, body: lines.map((line) => JSON.stringify(line)).join("\n") });
    };
    await submit(url, 0, { producer_id: "leak", source_name: "hunter2", resource: { key: "hunter2" } });
    await admin("POST", "logs/delete", { q: "resource.key:hunter2", from: "1h", confirm: true });

    let acknowledged = 0;
    let isLoading = true;
    const loading = (async () => {
      for (; isLoading; acknowledged += 50) expect((await submit(url, acknowledged)).status).toBe(200);
    })();
    await expect.poll(() => acknowledged).toBeGreaterThan(500);
    const before = acknowledged;
    const path = join(temporaryFolder(), "logs.backup");
    const saved = await logferry(["backup", path, "--database-url", source.url]);
    isLoading = false;
    await loading;
    expect(saved.stderr).toMatch(/^Saved [\d,]+ entries, 0 spans, 0 metric points, 1 account, 1 token, .* kB\)\.\n$/);
    expect([statSync(path).mode & 0o777, readdirSync(join(path, ".."))]).toEqual([0o600, ["logs.backup"]]);
    expect(gunzipSync(readFileSync(path)).toString()).not.toContain("hunter2");
    const refused = await logferry(["restore", path, "--database-url", source.url]);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("holds data already") });

    const target = await newEngineSite();
    expect((await logferry(["restore", path, "--database-url", target.url])).stderr).toMatch(
      /^Restored [\d,]+ entries/,
    );
    const restored = await serve(["--database-url", target.url]);
    const api = apiOf(restored.url, token);
    const entriesAt = (base) => allEntries(base, { source_name: "load" }, { token });
    const entries = await entriesAt(restored.url);
    expect(entries.length).toBeGreaterThanOrEqual(before);
    expect(entries.length).toBeLessThan(acknowledged);
    expect(entries).toEqual((await entriesAt(url)).slice(0, entries.length));
    await submit(restored.url, 0);
    expect((await api("GET", "stats?source_name=load")).body.summary.log_count).toBe(entries.length);
    for (const route of ["retention", "rules", "tokens", "accounts", "info"]) {
      const { status, body } = await api("GET", route);
      expect([status, body]).toEqual([200, (await admin("GET", route)).body]);
    }
    expect((await apiOf(restored.url)("GET", "logs")).status).toBe(401);
    expect((await apiOf(restored.url)("POST", "login", { username: "ann", password: PASSWORD })).status).toBe(200);
  },
);

test("a restore that is cut short keeps collectors and other backups out, and completes when it is run again", async () => {
  const source = await newSite();
  const expected = await resultsOf(await fill(source));
  const path = await backUp(source);
  const target = await newSite();
  const cutShort = (totals) => {
    if (totals.of("telemetry_counts_hourly") > 0) throw new Error("cut short");
  };
  await expect(restore(target, path, { onProgress: cutShort })).rejects.toThrow("cut short");
  await expect(serve(["--database-url", target.url])).rejects.toThrow(/a restore into it has not ended/);
  await expect(restore(target, await backUp(source))).rejects.toThrow(/part of another backup/);
  expect(await resultsOf(await restore(target, path))).toEqual(expected);
});

describe("a file", () => {
  const changed = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);
  const inText = (change) => (bytes) => gzipSync(change(gunzipSync(bytes).toString()));

  test("is refused when it is damaged, of another kind or too new, before any database is touched", async () => {
    const source = await newSite();
    await source.open();
    const path = await backUp(source);
    const whole = readFileSync(path);
    const cases = [
      [(bytes) => bytes.subarray(0, -9), /damaged: it ends too early/],
      [(bytes) => changed(bytes, bytes.length - 30), /damaged/],
      [inText((text) => text.replace('"rows_days":30', '"rows_days":31')), /damaged: its checksum/],
      [inText((text) => text.replace(/\["end".*\n/, "")), /damaged: its checksum/],
      [inText((text) => text.replace('"version":1', '"version":2')), /newer Logferry/],
      [() => gzipSync("a log line\n".repeat(100)), /not a file that "logferry backup" wrote/],
      [() => "PGDMP", /not a file that/],
      [() => "", /damaged/],
    ];
    for (const [damage, message] of cases) {
      writeFileSync(path, damage(whole));
      await expect(verifyBackup(path, () => {})).rejects.toThrow(message);
    }
    await expect(verifyBackup("/dev/null", () => {})).rejects.toThrow(/save it to a file first/);
    const folder = temporaryFolder();
    expect([(await logferry(["restore", path, "--data-dir", folder])).code, readdirSync(folder)]).toEqual([1, []]);
  });

  test("stays as it was when a new backup fails, which clears up after one that was killed", async () => {
    const folder = temporaryFolder();
    const path = join(folder, "logs.backup");
    writeFileSync(path, "the last one");
    writeFileSync(`${path}.7.partial`, "");
    utimesSync(`${path}.7.partial`, 0, 0);
    const { stderr } = await logferry(["backup", path, "--database-url", (await newSite()).url]);
    expect(stderr).toMatch(/^Cannot back up the database at .*: it has none of Logferry's tables\.\n$/);
    expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["logs.backup"], "the last one"]);
  });
});
