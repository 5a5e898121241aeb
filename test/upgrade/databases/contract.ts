import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { allEntries } from "../../support/collector.js";
import { initialiseDataFolder } from "../../support/data-folders.js";
import { checkout } from "../../support/files.js";
import { jsonLines } from "../../support/http.js";
import { runCommand } from "../build.js";
import { readRecorded, releases } from "../releases.js";
import { alertsContract } from "./alerts-contract.js";
import { checkedApiAs, openReleasedDeployment, submit, unpackDatabase } from "./deployment.js";
import { DATA_DIR, postgresFlagsOf, TIMESCALE, TIMESCALE_DIR } from "./engines.js";
import { expectReleasedResponses } from "./responses.js";
import { rulesContract } from "./rules-contract.js";

const SUITE = { timeout: 180_000 };

async function resendAndRestart(deployment) {
  const { release, engine, folder } = deployment;
  const { body, accepted } = readRecorded(release, `${engine.name}/stored-batch.json`);
  expect(await submit(deployment, body)).toMatchObject({ accepted, rejected: [] });
  await deployment.database.runJobs();
  await deployment.stop();
  return openReleasedDeployment(checkout, release, engine, { folder });
}

/** A copy of a release's files with an empty PostgreSQL. ClickHouse's files stay, since no backup covers them. */
async function unpackWithEmptyPostgres(release, engine) {
  const folder = unpackDatabase(release, engine);
  rmSync(join(folder, engine === TIMESCALE ? TIMESCALE_DIR : DATA_DIR), { recursive: true });
  if (engine !== TIMESCALE) await initialiseDataFolder(join(folder, DATA_DIR));
  return folder;
}

/** Defines the tests that every release's database must pass on an engine. */
export function upgradeContract(engine) {
  describe.each(releases())(`the ${engine.name} database of $commit`, SUITE, (release) => {
    test("returns the release's responses at once, and again after sealing, a resend, the database's own jobs and a restart", async () => {
      const deployment = await openReleasedDeployment(checkout, release, engine);
      await expectReleasedResponses(deployment);
      const api = await checkedApiAs(deployment, "reader");
      const status = () => api("GET", "status");
      await expect.poll(status, { interval: 300, timeout: 60_000 }).toMatchObject({ unsealed_entries: 0 });
      await expectReleasedResponses(await resendAndRestart(deployment));
    });

    test("returns them too if the resend, the jobs and the restart do not wait for sealing", async () => {
      const deployment = await openReleasedDeployment(checkout, release, engine);
      await expectReleasedResponses(await resendAndRestart(deployment));
    });

    test("stores and counts a late entry among the release's, and one of today", async () => {
      const deployment = await openReleasedDeployment(checkout, release, engine);
      const { body } = readRecorded(release, `${engine.name}/stored-batch.json`);
      const releasedRecord = JSON.parse(body.split("\n")[1]);
      const header = { producer_id: "after the upgrade", first_sequence: 0, source_name: "upgraded" };
      const late = { timestamp: releasedRecord.timestamp, body: "late" };
      const today = { timestamp: new Date(Date.now() - 1000).toISOString(), body: "today" };
      expect(await submit(deployment, jsonLines([header, late, today]))).toMatchObject({ accepted: 2 });

      const entries = await allEntries(deployment.url, { source_name: "upgraded" }, deployment.credentials.account);
      expect(entries.map(({ message }) => message)).toEqual(["late", "today"]);
      const api = await checkedApiAs(deployment, "reader");
      const stats = await api("GET", "stats?from=1970-01-01&granularity=day&source_name=upgraded");
      expect(stats.entries.map(({ log_count }) => log_count)).toEqual([1, 1]);
    });
  });

  describe.each(releases({ since: "0.2.0" }))(`the ${engine.name} database of $commit`, SUITE, (release) => {
    alertsContract(release, engine);
    rulesContract(release, engine);

    test("is restored from the release's backup file, and then returns the release's responses", async () => {
      const folder = await unpackWithEmptyPostgres(release, engine);
      const database = await engine.start(checkout, folder);
      const backup = join(release.folder, engine.name, "logs.backup");
      await runCommand(checkout, ["restore", backup, ...postgresFlagsOf(database)], { cwd: folder });
      await database.stop();
      await expectReleasedResponses(await openReleasedDeployment(checkout, release, engine, { folder }));
    });
  });
}
