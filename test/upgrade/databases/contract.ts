import { describe, expect, test } from "vitest";
import { allEntries } from "../../support/collector.js";
import { checkout } from "../../support/files.js";
import { jsonLines, request } from "../../support/http.js";
import { IS_LONG } from "../../support/long.js";
import { readRecorded, releases } from "../releases.js";
import { expectReleasedAnswers } from "./answers.js";
import { apiAs, openReleasedSite } from "./site.js";

const TIMEOUT_MS = 180_000;

async function submit(site, body) {
  const headers = { authorization: `Bearer ${site.credentials.tokens.writer}` };
  return (await request(`${site.url}/api/v1/batches`, { headers, body })).body;
}

/** What must hold for every release's database on an engine. */
export function upgradeContract(engine) {
  describe.each(releases())(`the ${engine.name} database of $commit`, { timeout: TIMEOUT_MS }, (release) => {
    test("gives the release's answers at once, and again after sealing, a resend, the database's own jobs and a restart", async () => {
      const site = await openReleasedSite(checkout, release, engine);
      await expectReleasedAnswers(site);
      const api = await apiAs(site, "reader");
      const status = async () => (await api("GET", "status")).body;
      await expect.poll(status, { interval: 300, timeout: 60_000 }).toMatchObject({ unsealed_entries: 0 });
      const { body, accepted } = readRecorded(release, `${engine.name}/stored-batch.json`);
      expect(await submit(site, body)).toMatchObject({ accepted, rejected: [] });
      await site.database.runJobs();
      await site.stop();
      await expectReleasedAnswers(await openReleasedSite(checkout, release, engine, site.folder));
    });

    test.runIf(IS_LONG)("gives them too if the resend, the jobs and the restart do not wait for sealing", async () => {
      const site = await openReleasedSite(checkout, release, engine);
      const { body, accepted } = readRecorded(release, `${engine.name}/stored-batch.json`);
      expect(await submit(site, body)).toMatchObject({ accepted, rejected: [] });
      await site.database.runJobs();
      await site.stop();
      await expectReleasedAnswers(await openReleasedSite(checkout, release, engine, site.folder));
    });

    test("stores and counts a late entry among the release's, and one of today", async () => {
      const site = await openReleasedSite(checkout, release, engine);
      const { body } = readRecorded(release, `${engine.name}/stored-batch.json`);
      const releasedRecord = JSON.parse(body.split("\n")[1]);
      const header = { producer_id: "after the upgrade", first_sequence: 0, source_name: "upgraded" };
      const late = { timestamp: releasedRecord.timestamp, body: "late" };
      const today = { timestamp: new Date(Date.now() - 1000).toISOString(), body: "today" };
      expect(await submit(site, jsonLines([header, late, today]))).toMatchObject({ accepted: 2 });

      const entries = await allEntries(site.url, { source_name: "upgraded" }, site.credentials.account);
      expect(entries.map(({ message }) => message)).toEqual(["late", "today"]);
      const api = await apiAs(site, "reader");
      const stats = await api("GET", "stats?from=1970-01-01&granularity=day&source_name=upgraded");
      expect(stats.body.entries.map(({ log_count }) => log_count)).toEqual([1, 1]);
    });
  });
}
