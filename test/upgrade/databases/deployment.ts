// A deployment is a database, a collector that runs on it, and a mock of the collector's receivers.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { apiOf } from "../../support/access.js";
import { unusedUrl } from "../../support/collector.js";
import { request } from "../../support/http.js";
import { unpack } from "../archive.js";
import { serveBuild } from "../build.js";
import { readRecorded } from "../releases.js";
import { DATA_DIR } from "./engines.js";
import { startMockReceivers } from "./mock-receivers.js";

/**
 * Starts an engine and a build's collector on a folder. Both stop when the test ends. `flags` are for `serve`, and
 * `outageIsOver` is for `startMockReceivers`.
 */
export async function startDeployment(build, engine, folder, { flags = [], outageIsOver = false } = {}) {
  const receivers = await startMockReceivers({ outageIsOver });
  const database = await engine.start(build, folder);
  const collector = await serveBuild(build, [...database.flags, ...flags], { cwd: folder, env: receivers.env });
  const stop = async () => {
    await collector.stop();
    await database.stop();
  };
  return { engine, folder, database, collector, receivers, url: collector.url, stop };
}

/** The embedded PostgreSQL reuses its last port, for which copies that start at the same time would race. */
export async function moveToFreePort(folder) {
  const path = join(folder, DATA_DIR, "postgres/url");
  if (!existsSync(path)) return;
  const url = new URL(readFileSync(path, "utf8"));
  url.port = new URL(await unusedUrl()).port;
  writeFileSync(path, `${url}\n`);
}

/** Unpacks a copy of a release's database files, and returns its folder. */
export function unpackDatabase(release, engine) {
  return unpack(join(release.folder, engine.name, "files.tar.br"));
}

/** Opens a new copy of a release's database with a build, or else the copy in `folder`. */
export async function openReleasedDeployment(build, release, engine, options = {}) {
  const { folder = unpackDatabase(release, engine), ...startOptions } = options;
  await moveToFreePort(folder);
  const deployment = await startDeployment(build, engine, folder, startOptions);
  const credentials = readRecorded(release, `${engine.name}/credentials.json`);
  return { ...deployment, release, credentials };
}

/** A client of the API for a caller: the name of one of the deployment's tokens, or `account`, which logs in. */
export async function apiAs(deployment, caller) {
  if (caller !== "account") return apiOf(deployment.url, deployment.credentials.tokens[caller]);
  const { status, body } = await apiOf(deployment.url)("POST", "login", deployment.credentials.account);
  if (status !== 200) throw new Error(`The released account cannot log in: ${body.message}`);
  return apiOf(deployment.url, body.token);
}

/** The same client, but it returns the response's body alone, and throws if the request fails. */
export async function checkedApiAs(deployment, caller) {
  const api = await apiAs(deployment, caller);
  return async (method, path, json = undefined) => {
    const { status, body } = await api(method, path, json);
    if (status !== 200) throw new Error(`${method} ${path} failed with status ${status}: ${body.message}`);
    return body;
  };
}

/** Submits a batch with one of the deployment's tokens, and returns the response's body. */
export async function submit(deployment, body, caller = "writer") {
  const headers = { authorization: `Bearer ${deployment.credentials.tokens[caller]}` };
  return (await request(`${deployment.url}/api/v1/batches`, { headers, body })).body;
}
