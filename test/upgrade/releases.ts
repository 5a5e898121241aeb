import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { checkout } from "../support/files.js";

/** Holds a folder for each release, named for its commit. */
export const RELEASES_FOLDER = join(checkout, "test/upgrade/releases");

/** The first release's fixtures do not state their version. */
function versionOf(release) {
  return existsSync(join(release.folder, "release.json")) ? readRecorded(release, "release.json").version : "0.1.0";
}

/**
 * The recorded releases from a version on, each as its `commit`, `version` and `folder`. Throws if there is none, since
 * a test of each release would then check nothing.
 */
export function releases({ since = "0.1.0" } = {}) {
  const found = readdirSync(RELEASES_FOLDER, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => ({ commit: name, folder: join(RELEASES_FOLDER, name) }))
    .map((release) => ({ ...release, version: versionOf(release) }))
    .filter(({ version }) => version.localeCompare(since, "en", { numeric: true }) >= 0);
  if (found.length === 0) throw new Error(`${RELEASES_FOLDER} has no release of version ${since} or later.`);
  return found;
}

/** Reads one of a release's JSON files. */
export function readRecorded(release, name) {
  return JSON.parse(readFileSync(join(release.folder, name), "utf8"));
}

/** Writes one of a release's JSON files. */
export function writeRecorded(release, name, value) {
  const path = join(release.folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
}
