// Records a release, for `npm run record-release`. It runs under vitest for the sake of test/support.
import { join } from "node:path";
import { describe, test } from "vitest";
import { CLICKHOUSE } from "../../clickhouse/upgrade-engine.js";
import { POSTGRES, TIMESCALE } from "../databases/engines.js";
import { RELEASES_FOLDER } from "../releases.js";
import { recordCheckpoint, recordFrames, recordSpool, recordSpoolEntries } from "./clients.js";
import { recordDatabase } from "./database.js";
import { recordSurface } from "./surface.js";

const { commit, build } = JSON.parse(process.env.RECORD_RELEASE);
const release = { commit, folder: join(RELEASES_FOLDER, commit) };

describe(`recording ${commit}`, { timeout: 300_000 }, () => {
  test("PostgreSQL", () => recordDatabase(build, release, POSTGRES, (site) => recordSpool(build, release, site)));
  test("TimescaleDB", () => recordDatabase(build, release, TIMESCALE));
  test("ClickHouse", () => recordDatabase(build, release, CLICKHOUSE));
  test("the spool's entries", () => recordSpoolEntries(build, release));
  test("the checkpoint", () => recordCheckpoint(build, release));
  test("the frames", () => recordFrames(build, release));
  test("the surface", () => recordSurface(build, release));
});
