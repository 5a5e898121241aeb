import { createHash } from "node:crypto";
import { renameSync } from "node:fs";
import { join } from "node:path";
import { application } from "../../support/scripts.js";
import { unpack } from "../archive.js";
import { runProgram } from "../build.js";
import { readRecorded } from "../releases.js";

/** The service whose spool is recorded. */
export const SPOOL_SERVICE = "spooled";

/** The folder name of a version 1 spool, computed with none of the product's code. */
export function spoolFolderName(url, token) {
  const digest = createHash("sha256").update(JSON.stringify([SPOOL_SERVICE, [url], token, null]));
  return `${SPOOL_SERVICE}-${digest.digest("hex").slice(0, 16)}`;
}

/** Unpacks a release's spool. Its folder is named for the collector's address, so it is renamed for the new port. */
export function unpackSpool(deployment) {
  const directory = unpack(join(deployment.release.folder, "spool/files.tar.br"));
  const { folderName } = readRecorded(deployment.release, "spool/run.json");
  const folder = join(directory, spoolFolderName(deployment.url, deployment.credentials.tokens.writer));
  renameSync(join(directory, folderName), folder);
  return { directory, folder };
}

/** Runs the service again, logging nothing, and returns its streaming stats. */
export async function restartService(build, deployment, spoolDirectory) {
  const settings = {
    service: SPOOL_SERVICE,
    url: deployment.url,
    token: deployment.credentials.tokens.writer,
    spoolDirectory,
  };
  return JSON.parse(await runProgram(build, application(settings, "await telemetry.shutdown(); report();")));
}
