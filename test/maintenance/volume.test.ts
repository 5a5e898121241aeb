import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { apiOf } from "../support/access.js";
import { logferry, query, serve } from "../support/collector.js";
import { databaseUrlOf } from "../support/database.js";
import { range } from "../support/files.js";
import { request } from "../support/http.js";
import { smallVolume } from "../support/volumes.js";

const BATCH = 100;
// Random text does not compress, so each record keeps this size.
const RECORD_BYTES = 8000;

/** Sends numbered batches, and knows how many records have been acknowledged. */
function senderTo(url) {
  const sender = {
    acknowledged: 0,
    async send() {
      const record = (n) => ({
        service: "flood",
        body: `${n}`,
        noise: randomBytes(RECORD_BYTES * 0.75).toString("base64"),
      });
      const response = await request(`${url}/api/v1/logs`, { json: range(BATCH, sender.acknowledged).map(record) });
      if (response.status === 200) sender.acknowledged += BATCH;
      return response;
    },
  };
  return sender;
}

async function storedNumbers(dataDir) {
  const sql = "SELECT message::int AS n FROM telemetry_logs WHERE source_name = 'flood' ORDER BY 1";
  return (await query(databaseUrlOf(dataDir), sql)).map(({ n }) => n);
}

const counted = async (url) => (await apiOf(url)("GET", "stats?source_name=flood")).body.summary.log_count;
const serverLog = (dataDir) => readFileSync(join(dataDir, "postgres/postgres.log"), "utf8");

test("with --max-disk, accepts more than its volume holds, refuses nothing, and keeps the newest and all stats", {
  timeout: 300_000,
}, async (context) => {
  const volume = smallVolume(context, 168);
  const { url, output } = await serve(["--data-dir", volume.folder, "--max-disk", "100MB"]);
  const sender = senderTo(url);
  let mostUsed = 0;
  while (sender.acknowledged * RECORD_BYTES < 170e6) {
    expect(await sender.send()).toMatchObject({ status: 200 });
    mostUsed = Math.max(mostUsed, volume.usedBytes());
  }
  // Deleted write-ahead log files that connections still hold open are not in the folder, but do take the volume.
  expect(mostUsed).toBeLessThan(100e6 + 16 * 2 ** 20);
  const numbers = await storedNumbers(volume.folder);
  expect(numbers).toEqual(range(numbers.length, sender.acknowledged - numbers.length));
  expect(numbers.length * RECORD_BYTES).toBeGreaterThan(20e6);
  expect(await counted(url)).toBe(sender.acknowledged);
  expect(output.stderr).toMatch(/To stay within --max-disk, the entries.* before 20\S+ were removed/);
  expect(output.stderr + serverLog(volume.folder)).not.toMatch(/"ERROR"|No space left/);
  expect((await apiOf(url)("GET", "status")).body.disk).toMatchObject({ limit_bytes: 100e6, shortage: null });
});

test("without --max-disk, stops writes and says why, resumes after a deletion, and starts on a volume that something else has filled", async (context) => {
  const { folder } = smallVolume(context, 145);
  const first = await serve(["--data-dir", folder]);
  const api = apiOf(first.url);
  const sender = senderTo(first.url);
  let response = await sender.send();
  while (response.status === 200) response = await sender.send();
  expect(response).toMatchObject({
    status: 503,
    headers: { "retry-after": "2" },
    body: { message: expect.stringMatching(/^The disk is nearly full: .* has [\d.]+ MB free.*logferry delete/) },
  });
  expect((await request(`${first.url}/readyz`)).status).toBe(503);
  expect((await logferry(["status", "--url", first.url])).stdout).toMatch(
    /^full +now\nwrites refused +The disk is nearly full/m,
  );
  expect(sender.acknowledged * RECORD_BYTES).toBeGreaterThan(20e6);
  expect(await storedNumbers(folder)).toEqual(range(sender.acknowledged));

  // Some entries of every block, so that each must be written again on the full disk.
  const q = "service:flood (1 OR 3)";
  const kept = range(sender.acknowledged).filter((n) => !/[13]/.test(`${n}`));
  expect((await api("POST", "logs/delete", { q, from: "1h", confirm: true })).body.count).toBe(
    sender.acknowledged - kept.length,
  );
  const resumedAt = sender.acknowledged;
  await expect.poll(async () => (await sender.send()).status).toBe(200);
  const expected = [...kept, ...range(BATCH, resumedAt)];
  expect([await storedNumbers(folder), await counted(first.url)]).toEqual([expected, expected.length]);
  expect(serverLog(folder)).not.toContain("No space left");

  await expect.poll(() => query(databaseUrlOf(folder), "SELECT FROM logferry_uncompacted")).toEqual([]);
  const compactedAt = Date.now();
  const lastCheck = async () => (await api("GET", "status")).body.upkeep.find(({ task }) => task === "volume");
  await expect.poll(async () => Date.parse((await lastCheck()).succeeded_at)).toBeGreaterThan(compactedAt + 1000);

  // A power cut, and then another program takes every byte.
  expect(existsSync(join(folder, "postgres/reserve"))).toBe(true);
  const [postmaster] = readFileSync(join(folder, "postgres/data/postmaster.pid"), "utf8").split("\n");
  await first.stop("SIGKILL");
  process.kill(Number(postmaster), "SIGQUIT");
  await expect.poll(() => existsSync(join(folder, "postgres/data/postmaster.pid"))).toBe(false);
  expect(() => writeFileSync(join(folder, "other"), Buffer.alloc(145e6))).toThrow(/ENOSPC/);
  const second = await serve(["--data-dir", folder]);
  expect([await storedNumbers(folder), await counted(second.url)]).toEqual([expected, expected.length]);
  const submit = async () => (await request(`${second.url}/api/v1/logs`, { json: { body: "m" } })).status;
  expect(await submit()).toBe(503);
  rmSync(join(folder, "other"));
  await expect.poll(submit).toBe(200);
});

test("refuses a limit that the embedded PostgreSQL cannot work in, or that is no size", async () => {
  expect((await logferry(["serve", "--max-disk", "50MB"])).stderr).toContain("at least 100 MB");
  expect((await logferry(["serve", "--max-disk", "50"])).stderr).toContain("a size such as 500MB or 50GB");
});
