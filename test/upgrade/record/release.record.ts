// Records a release, for `npm run record-release`. It runs under vitest so that it can use test/support.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { CLICKHOUSE } from "../../clickhouse/upgrade-engine.js";
import { POSTGRES, TIMESCALE } from "../databases/engines.js";
import { RELEASES_FOLDER, writeRecorded } from "../releases.js";
import { recordCheckpoint, recordFrames, recordSpool, recordSpoolEntries } from "./clients.js";
import { recordDatabase } from "./database.js";
import { recordSurface } from "./surface.js";

const { commit, build } = JSON.parse(process.env.RECORD_RELEASE);
const release = { commit, folder: join(RELEASES_FOLDER, commit) };

const { version } = JSON.parse(readFileSync(join(build, "package.json"), "utf8"));
writeRecorded(release, "release.json", { version });

describe(`recording ${commit}`, { timeout: 600_000 }, () => {
  test("PostgreSQL", () =>
    recordDatabase(build, release, POSTGRES, (deployment) => recordSpool(build, release, deployment)));
  test("TimescaleDB", () => recordDatabase(build, release, TIMESCALE));
  test("ClickHouse", () => recordDatabase(build, release, CLICKHOUSE));
  test("the spool's entries", () => recordSpoolEntries(build, release));
  test("the checkpoint", () => recordCheckpoint(build, release));
  test("the frames", () => recordFrames(build, release));
  test("the surface", () => recordSurface(build, release));
});
