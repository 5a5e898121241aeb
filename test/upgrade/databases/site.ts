// A site is a database with a collector on it.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { apiOf } from "../../support/access.js";
import { unusedUrl } from "../../support/collector.js";
import { unpack } from "../archive.js";
import { serveBuild } from "../build.js";
import { readRecorded } from "../releases.js";
import { DATA_DIR } from "./engines.js";

/** Starts an engine and a build's collector on a folder. Both stop when the test ends. */
export async function startSite(build, engine, folder, flags = []) {
  const database = await engine.start(build, folder);
  const collector = await serveBuild(build, [...database.flags, ...flags], { cwd: folder });
  const stop = async () => {
    await collector.stop();
    await database.stop();
  };
  return { engine, folder, database, url: collector.url, stop };
}

/** The embedded PostgreSQL returns to its last port, for which copies that start at the same time would race. */
export async function moveToFreePort(folder) {
  const path = join(folder, DATA_DIR, "postgres/url");
  if (!existsSync(path)) return;
  const url = new URL(readFileSync(path, "utf8"));
  url.port = new URL(await unusedUrl()).port;
  writeFileSync(path, `${url}\n`);
}

/** Opens a copy of a release's database with a build. `earlierCopy` is the folder of one to open again. */
export async function openReleasedSite(build, release, engine, earlierCopy = undefined) {
  const folder = earlierCopy ?? unpack(join(release.folder, engine.name, "files.tar.br"));
  await moveToFreePort(folder);
  const site = await startSite(build, engine, folder);
  const credentials = readRecorded(release, `${engine.name}/credentials.json`);
  return { ...site, release, credentials };
}

/** The API as one of a site's tokens, or as `account`, which logs in. */
export async function apiAs(site, caller) {
  if (caller !== "account") return apiOf(site.url, site.credentials.tokens[caller]);
  const { status, body } = await apiOf(site.url)("POST", "login", site.credentials.account);
  if (status !== 200) throw new Error(`The released account cannot log in: ${body.message}`);
  return apiOf(site.url, body.token);
}
