import { readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unpack } from "../archive.js";
import { runCommand } from "../build.js";

/** The service whose logs are shipped. */
export const SHIP_SERVICE = "shipped";

/** A recorded checkpoint has this in place of the logs' folder, which differs in each run. */
export const RECORDED_LOG_FOLDER = "/var/log";

/** Ships the logs in a folder, with the checkpoints beside them. */
export function ship(build, deployment, folder) {
  const logs = readdirSync(folder).filter((name) => name !== "checkpoints");
  const args = ["ship", ...logs, "--service", SHIP_SERVICE, "--checkpoint-dir", "checkpoints"];
  return runCommand(build, [...args, "--url", deployment.url, "--token", deployment.credentials.tokens.writer], {
    cwd: folder,
  });
}

/** Replaces the logs' folder in a folder's checkpoints, and nothing else. */
export function replaceLogFolder(folder, from, to) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".json"));
  for (const name of names) {
    const path = join(folder, name);
    writeFileSync(path, readFileSync(path, "utf8").replaceAll(`"${from}/`, `"${to}/`));
  }
}

/** Unpacks a release's checkpoints, beside logs that have grown since. */
export function unpackCheckpoint(release) {
  const folder = realpathSync(unpack(join(release.folder, "checkpoint/files.tar.br")));
  replaceLogFolder(folder, RECORDED_LOG_FOLDER, folder);
  return folder;
}
