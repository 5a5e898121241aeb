import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { checkout } from "../support/files.js";

/** Holds a folder for each release, named for its commit. */
export const RELEASES_FOLDER = join(checkout, "test/upgrade/releases");

/** Every recorded release, as its `commit` and its `folder`. */
export function releases() {
  return readdirSync(RELEASES_FOLDER, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => ({ commit: name, folder: join(RELEASES_FOLDER, name) }));
}

/** One of a release's JSON files. */
export function readRecorded(release, name) {
  return JSON.parse(readFileSync(join(release.folder, name), "utf8"));
}

/** Writes one of a release's JSON files. */
export function writeRecorded(release, name, value) {
  const path = join(release.folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
}
