import { join } from "node:path";
import { expect, test } from "vitest";
import { verifyBackup } from "../../collector/dist/backup/backup-file.js";
import { latestVersion } from "../../collector/dist/database/migrate.js";
import { logferry } from "../support/collector.js";
import { initialiseDataFolder } from "../support/data-folders.js";
import { checkout, temporaryFolder } from "../support/files.js";
import { unpack } from "./archive.js";
import { expectReleasedAnswers } from "./databases/answers.js";
import { DATA_DIR, POSTGRES } from "./databases/engines.js";
import { moveToFreePort, openReleasedSite } from "./databases/site.js";
import { releases } from "./releases.js";

test.each(releases())(
  "the data folder of $commit is backed up as it is, and restores to the release's answers",
  async (release) => {
    const old = unpack(join(release.folder, "postgres/files.tar.br"));
    await moveToFreePort(old);
    const path = join(old, "logs.backup");
    const inOld = ["--data-dir", join(old, DATA_DIR)];
    expect(await logferry(["backup", path, ...inOld])).toMatchObject({ code: 0 });
    expect((await verifyBackup(path, () => {})).header.schema).toBeLessThan(latestVersion());

    const folder = temporaryFolder();
    const dataDir = await initialiseDataFolder(join(folder, DATA_DIR));
    expect(await logferry(["restore", path, "--data-dir", dataDir])).toMatchObject({ code: 0 });
    await expectReleasedAnswers(await openReleasedSite(checkout, release, POSTGRES, folder));
  },
);
