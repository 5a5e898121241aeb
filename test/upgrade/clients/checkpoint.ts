import { readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unpack } from "../archive.js";
import { runCommand } from "../build.js";

/** The service whose log is shipped. */
export const SHIP_SERVICE = "shipped";

/** Stands in a recorded checkpoint for the log's path, which is another in each run. */
export const RECORDED_LOG_PATH = "/var/log/app.log";

/** Ships `app.log` of a folder, with the checkpoints beside it. */
export function ship(build, site, folder) {
  const args = ["ship", "app.log", "--service", SHIP_SERVICE, "--checkpoint-dir", "checkpoints"];
  return runCommand(build, [...args, "--url", site.url, "--token", site.credentials.tokens.writer], { cwd: folder });
}

/** Replaces the log's path in a folder's checkpoints, and nothing else. */
export function replaceLogPath(folder, from, to) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".json"));
  for (const name of names) {
    const path = join(folder, name);
    writeFileSync(path, readFileSync(path, "utf8").replaceAll(JSON.stringify(from), JSON.stringify(to)));
  }
}

/** Unpacks a release's checkpoint, beside a log that has grown since. */
export function unpackCheckpoint(release) {
  const folder = realpathSync(unpack(join(release.folder, "checkpoint/files.tar.br")));
  replaceLogPath(folder, RECORDED_LOG_PATH, join(folder, "app.log"));
  return folder;
}
