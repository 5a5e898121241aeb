import { createHash } from "node:crypto";
import { renameSync } from "node:fs";
import { join } from "node:path";
import { application } from "../../support/scripts.js";
import { unpack } from "../archive.js";
import { runProgram } from "../build.js";
import { readRecorded } from "../releases.js";

/** The service whose spool is recorded. */
export const SPOOL_SERVICE = "spooled";

/** The name under which a version 1 spool is looked for, made with none of the product's code. */
export function spoolFolderName(url, token) {
  const digest = createHash("sha256").update(JSON.stringify([SPOOL_SERVICE, [url], token, null]));
  return `${SPOOL_SERVICE}-${digest.digest("hex").slice(0, 16)}`;
}

/** Unpacks the site's release's spool. Its folder is named for the collector's address, so it follows the new port. */
export function unpackSpool(site) {
  const directory = unpack(join(site.release.folder, "spool/files.tar.br"));
  const { folderName } = readRecorded(site.release, "spool/run.json");
  const folder = join(directory, spoolFolderName(site.url, site.credentials.tokens.writer));
  renameSync(join(directory, folderName), folder);
  return { directory, folder };
}

/** Runs the service again, logging nothing, and gives its streaming stats. */
export async function restartService(build, site, spoolDirectory) {
  const settings = { service: SPOOL_SERVICE, url: site.url, token: site.credentials.tokens.writer, spoolDirectory };
  return JSON.parse(await runProgram(build, application(settings, "await telemetry.shutdown(); report();")));
}
