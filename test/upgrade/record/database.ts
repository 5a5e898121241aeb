import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { apiOf, createToken, PASSWORD } from "../../support/access.js";
import { allEntries, query } from "../../support/collector.js";
import { temporaryFolder } from "../../support/files.js";
import { request } from "../../support/http.js";
import { pack } from "../archive.js";
import { askerOf } from "../databases/answers.js";
import { DATA_DIR } from "../databases/engines.js";
import { apiAs, openReleasedSite, startSite } from "../databases/site.js";
import { writeExactLines } from "../exact-lines.js";
import { writeRecorded } from "../releases.js";
import { DAILY_STATS_DAY, DAYS, HOURLY_STATS_DAY, LAST_DAY, RETENTION_FLAGS } from "./calendar.js";
import { awkwardBatch, bareBatch, dayBatch, metricsRequest, traceRequests } from "./contents.js";
import { apiQuestions, sqlQuestions } from "./questions.js";

async function createCredentials(url) {
  const account = { username: "ann", password: PASSWORD };
  await apiOf(url)("POST", "bootstrap", { ...account, email: "ann@example.com" });
  const admin = await apiAs({ url, credentials: { account } }, "account");
  const writer = await createToken(admin, { name: "writer", scope: "write" });
  const reader = await createToken(admin, { name: "reader", scope: "read" });
  const otherTenant = await createToken(admin, { name: "other tenant", scope: "admin", tenant: "acme" });
  const revoked = await createToken(admin, { name: "revoked", scope: "read" });
  await admin("DELETE", `tokens/${revoked.id}`);
  const tokens = { writer: writer.token, reader: reader.token, otherTenant: otherTenant.token, revoked: revoked.token };
  return { account, tokens };
}

async function sendBatch(url, token, body) {
  const answer = await request(`${url}/api/v1/batches`, { headers: { authorization: `Bearer ${token}` }, body });
  expect(answer.body).toMatchObject({ rejected: [] });
  return answer.body.accepted;
}

async function sendOtlp(url, token, json) {
  const answer = await request(url, {
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
    json,
  });
  expect(answer.body).toEqual({});
}

async function sendDay(url, token, day) {
  for (const service of ["shop", "billing"]) await sendBatch(url, token, dayBatch(service, day));
  for (const spans of traceRequests(day)) await sendOtlp(`${url}/v1/traces`, token, spans);
  await sendOtlp(`${url}/v1/metrics`, token, metricsRequest(day));
}

async function waitForExpiry(site) {
  const expired = "SELECT 1 AS found FROM telemetry_logs WHERE timestamp < '2000-01-01'";
  await expect
    .poll(() => site.database.runJobs().then(() => site.database.sql(expired)), { timeout: 60_000, interval: 500 })
    .toBe("");
}

/** Removes what a stopped PostgreSQL does not need to start, which is most of its size and all that names a path. */
function trimCluster(cluster) {
  for (const name of ["postmaster.opts", "postmaster.pid"]) rmSync(join(cluster, name), { force: true });
  const log = join(cluster, "pg_wal");
  const segments = readdirSync(log).filter((name) => /^[0-9A-F]{24}$/.test(name));
  // The first has the last checkpoint. The others are old ones that were renamed for later use.
  for (const name of segments.sort().slice(1)) rmSync(join(log, name));
}

function trim(folder) {
  if (existsSync(join(folder, "timescale"))) return trimCluster(join(folder, "timescale"));
  const embedded = join(folder, DATA_DIR, "postgres");
  trimCluster(join(embedded, "data"));
  for (const name of readdirSync(embedded)) {
    if (name !== "data" && name !== "url") rmSync(join(embedded, name), { recursive: true });
  }
}

/** Has a build write a database, and records it with the build's answers. `writeMore` is given the site at the end. */
export async function recordDatabase(build, release, engine, writeMore = async (_site) => {}) {
  const folder = temporaryFolder();
  const keepingAll = await startSite(build, engine, folder, ["--retention", "off"]);
  const credentials = await createCredentials(keepingAll.url);
  const { writer, otherTenant } = credentials.tokens;
  for (const day of [DAILY_STATS_DAY, HOURLY_STATS_DAY, ...DAYS]) await sendDay(keepingAll.url, writer, day);
  await sendDay(keepingAll.url, otherTenant, DAYS[0]);
  const body = awkwardBatch();
  const accepted = await sendBatch(keepingAll.url, writer, body);
  await keepingAll.stop();

  const expiring = await startSite(build, engine, folder, RETENTION_FLAGS);
  await waitForExpiry(expiring);
  await expiring.stop();

  const site = await startSite(build, engine, folder, ["--retention", "off"]);
  // These leave work undone, as in any database that is in use: counts to fold in, rows to compress, copies to merge.
  await sendDay(site.url, writer, LAST_DAY);
  await sendBatch(site.url, writer, bareBatch());
  await sendBatch(site.url, writer, dayBatch("shop", DAYS[3]));
  await writeMore({ ...site, credentials });
  const written = await clientEntries({ ...site, credentials });
  // The checkpoint at shutdown then starts an empty segment, which compresses to nothing.
  await query(site.database.postgresUrl(), "SELECT pg_switch_wal()");
  await site.stop();

  const fixture = join(release.folder, engine.name);
  mkdirSync(fixture, { recursive: true });
  trim(folder);
  pack(folder, join(fixture, "files.tar.br"));
  writeRecorded(release, `${engine.name}/credentials.json`, credentials);
  writeRecorded(release, `${engine.name}/stored-batch.json`, { body, accepted });
  const copy = await openReleasedSite(build, release, engine);
  expect(await clientEntries(copy), "the archive holds all that was written").toEqual(written);
  await recordAnswers(copy, join(fixture, "answers.jsonl"));
}

function clientEntries({ url, credentials }) {
  return allEntries(url, { source: "client" }, { token: credentials.tokens.reader });
}

async function recordAnswers(site, path) {
  const ask = askerOf(site);
  const recorded = [];
  for (const question of [...(await apiQuestions(site)), ...sqlQuestions(site.engine)]) {
    const answer = await ask(question);
    // A mistake in a question would be recorded as an answer that tells nothing.
    expect(answer, JSON.stringify(question)).not.toMatchObject([{ code: "invalid" }]);
    recorded.push({ question, answer });
  }
  writeExactLines(path, recorded);
}
