import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { initialiseDataFolder } from "../support/data-folders.js";
import { checkout, temporaryFolder } from "../support/files.js";
import { runCommand } from "./build.js";
import { moveToFreePort, openReleasedDeployment, unpackDatabase } from "./databases/deployment.js";
import { DATA_DIR, POSTGRES } from "./databases/engines.js";
import { expectReleasedResponses } from "./databases/responses.js";
import { readRecorded, releases } from "./releases.js";
import { schemaVersionOf } from "./surface/migrations.js";

function headerOf(backup) {
  const [firstLine] = gunzipSync(readFileSync(backup)).toString().split("\n", 1);
  return JSON.parse(firstLine)[1];
}

test.each(releases())(
  "the data folder of $commit is backed up without being migrated, and restores to the release's responses",
  async (release) => {
    const old = unpackDatabase(release, POSTGRES);
    await moveToFreePort(old);
    const backup = join(old, "logs.backup");
    await runCommand(checkout, ["backup", backup, "--data-dir", join(old, DATA_DIR)]);
    expect(headerOf(backup).schema).toBe(schemaVersionOf(readRecorded(release, "surface/migrations.json")));

    const folder = temporaryFolder();
    const dataDir = await initialiseDataFolder(join(folder, DATA_DIR));
    await runCommand(checkout, ["restore", backup, "--data-dir", dataDir]);
    await expectReleasedResponses(await openReleasedDeployment(checkout, release, POSTGRES, { folder }));
  },
);
