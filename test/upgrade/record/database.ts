import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { apiOf, createToken, PASSWORD } from "../../support/access.js";
import { allEntries, query } from "../../support/collector.js";
import { temporaryFolder } from "../../support/files.js";
import { pack } from "../archive.js";
import { runCommand } from "../build.js";
import {
  apiAs,
  checkedApiAs,
  moveToFreePort,
  openReleasedDeployment,
  startDeployment,
  unpackDatabase,
} from "../databases/deployment.js";
import { DATA_DIR, POSTGRES, postgresFlagsOf, TIMESCALE, TIMESCALE_DIR } from "../databases/engines.js";
import { recordResponses } from "../databases/responses.js";
import { logInThroughProvider, startSingleSignOn } from "../databases/single-sign-on.js";
import { writeRecorded } from "../releases.js";
import { writeAlerts } from "./alerts.js";
import { expectBlocksAndRows, RESUME_SEALING, suspendSealing, waitForSealing } from "./blocks.js";
import {
  BUSY_RANGE,
  DAILY_STATS_DAY,
  DAYS,
  HOURLY_STATS_DAY,
  LAST_DAY,
  PIN_TIMES,
  RETENTION_FLAGS,
} from "./calendar.js";
import { busyBatch, DELETED_REQUEST, dayBatch, edgeCaseBatch, minimalBatch, sendBatch, sendDay } from "./contents.js";
import { writeDashboards } from "./dashboards.js";
import { writeErrorGroups } from "./error-groups.js";
import { apiRequests, sqlRequests } from "./requests.js";
import { writeRules } from "./rules.js";

const KEEP_ALL = ["--retention", "off"];
const BUSY_ENTRIES = 1600;
const PROVIDER_SUBJECT = "subject-1";

async function createCredentials(url) {
  const account = { username: "ann", password: PASSWORD };
  await apiOf(url)("POST", "bootstrap", { ...account, email: "ann@example.com" });
  const api = await apiAs({ url, credentials: { account } }, "account");
  const create = async (fields) => (await createToken(api, fields)).token;
  const tokens = {
    writer: await create({ name: "writer", scope: "write" }),
    reader: await create({ name: "reader", scope: "read" }),
    admin: await create({ name: "admin", scope: "admin" }),
    otherTenant: await create({ name: "other tenant", scope: "admin", tenant: "acme" }),
  };
  const revoked = await createToken(api, { name: "revoked", scope: "read" });
  await api("DELETE", `tokens/${revoked.id}`);
  return { account, tokens: { ...tokens, revoked: revoked.token } };
}

/** Writes the entries that are sealed later. Returns the credentials, and a batch for the tests to resend. */
async function writeFirstDays(build, engine, folder) {
  const started = await startDeployment(build, engine, folder, { flags: KEEP_ALL });
  const credentials = await createCredentials(started.url);
  const deployment = { ...started, credentials };
  for (const day of [DAILY_STATS_DAY, HOURLY_STATS_DAY, ...DAYS]) await sendDay(deployment, day);
  await sendDay(deployment, DAYS[0], "otherTenant");
  await sendBatch(deployment, busyBatch(0, BUSY_ENTRIES));
  const body = edgeCaseBatch();
  const accepted = await sendBatch(deployment, body);
  await deployment.stop();
  return { credentials, storedBatch: { body, accepted } };
}

async function expireOldDays(build, engine, folder) {
  const { database, stop } = await startDeployment(build, engine, folder, { flags: RETENTION_FLAGS });
  const expired = "SELECT 1 AS found FROM telemetry_logs WHERE timestamp < '2000-01-01'";
  await expect
    .poll(() => database.runJobs().then(() => database.sql(expired)), { timeout: 60_000, interval: 500 })
    .toBe("");
  await stop();
}

/** Writes all that is not telemetry, and records what the tests need to know of it. */
async function writeSettings(build, deployment) {
  const { release, engine, url, credentials } = deployment;
  const record = (name, value) => writeRecorded(release, `${engine.name}/${name}.json`, value);
  await writeErrorGroups(deployment);
  await writeDashboards(deployment);
  record("rules", await writeRules(deployment));
  record("alerts", await writeAlerts(deployment));
  const api = await checkedApiAs(deployment, "account");
  const level = { channel: "shop.db", service: "shop", level: "debug" };
  const { set_by } = await api("POST", "levels", level);
  const session = await logInThroughProvider(deployment, PROVIDER_SUBJECT);
  if (engine !== POSTGRES) return;

  record("level", { ...level, set_by });
  record("single-sign-on", { subject: PROVIDER_SUBJECT, session });
  const exported = await runCommand(build, ["export", "--url", url, "--token", credentials.tokens.admin]);
  writeFileSync(join(release.folder, engine.name, "definitions.json"), exported);
}

/** A deletion rebuilds the block, and appends a negative count to the stats. */
async function deleteSealedEntry(deployment) {
  const api = await checkedApiAs(deployment, "account");
  const deletion = { ...BUSY_RANGE, q: `request_id=${DELETED_REQUEST}`, confirm: true };
  expect(await api("POST", "logs/delete", deletion)).toMatchObject({ count: 1 });
}

/** Leaves work undone, as a database in use has: rows to seal or compress, counts to add up, duplicates to merge. */
async function writeLastEntries(deployment) {
  await sendDay(deployment, LAST_DAY);
  await sendBatch(deployment, minimalBatch());
  await sendBatch(deployment, busyBatch(BUSY_ENTRIES, 20));
  await sendBatch(deployment, dayBatch("shop", DAYS[3]));
}

/** Stops a deployment, and runs `work` with its PostgreSQL's URL once the collector is gone. */
async function stopAndEdit(build, { engine, folder, database, collector }, work) {
  await collector.stop();
  if (engine === TIMESCALE) {
    await work(database.postgresUrl());
    return database.stop();
  }
  // The embedded server has stopped with the collector. The release's `sql` command runs it for as long as this takes.
  const sleep = "SELECT pg_sleep(120)";
  const args = ["sql", sleep, "--timeout", "2m", ...postgresFlagsOf(database)];
  const failure = runCommand(build, args, { cwd: folder }).catch((error) => error.message);
  const sleepers = "FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
  await expect.poll(() => query(database.postgresUrl(), `SELECT ${sleepers}`), { timeout: 60_000 }).toHaveLength(1);
  await work(database.postgresUrl());
  await query(database.postgresUrl(), `SELECT pg_cancel_backend(pid) ${sleepers}`);
  expect(await failure).toContain("canceling statement");
  await database.stop();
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
  if (existsSync(join(folder, TIMESCALE_DIR))) return trimCluster(join(folder, TIMESCALE_DIR));
  const embedded = join(folder, DATA_DIR, "postgres");
  trimCluster(join(embedded, "data"));
  for (const name of readdirSync(embedded)) {
    if (name !== "data" && name !== "url") rmSync(join(embedded, name), { recursive: true });
  }
}

async function recordBackup(build, release, engine) {
  const folder = unpackDatabase(release, engine);
  await moveToFreePort(folder);
  const database = await engine.start(build, folder);
  const backup = join(release.folder, engine.name, "logs.backup");
  await runCommand(build, ["backup", backup, ...postgresFlagsOf(database)], { cwd: folder });
  await database.stop();
}

function clientEntries({ url, credentials }) {
  return allEntries(url, { source: "client" }, { token: credentials.tokens.reader });
}

/**
 * Has a build write a database, and records its files, its backup and its responses. `writeMore` is called with the
 * deployment just before that stops.
 */
export async function recordDatabase(build, release, engine, writeMore = async (_deployment) => {}) {
  const folder = temporaryFolder();
  const fixture = join(release.folder, engine.name);
  mkdirSync(fixture, { recursive: true });
  const { credentials, storedBatch } = await writeFirstDays(build, engine, folder);
  writeRecorded(release, `${engine.name}/credentials.json`, credentials);
  writeRecorded(release, `${engine.name}/stored-batch.json`, storedBatch);
  await expireOldDays(build, engine, folder);

  const provider = await startSingleSignOn(PROVIDER_SUBJECT, { preferred_username: "bob" });
  const started = await startDeployment(build, engine, folder, { flags: [...KEEP_ALL, ...provider.flags] });
  const deployment = { ...started, release, credentials };
  await writeSettings(build, deployment);
  await waitForSealing(deployment);
  await deleteSealedEntry(deployment);
  await waitForSealing(deployment);
  const hasBlocks = engine === POSTGRES || engine === TIMESCALE;
  if (hasBlocks) await suspendSealing(deployment);
  await writeLastEntries(deployment);
  await writeMore(deployment);
  const written = await clientEntries(deployment);

  await stopAndEdit(build, deployment, async (postgresUrl) => {
    if (hasBlocks) {
      await query(postgresUrl, RESUME_SEALING);
      await expectBlocksAndRows(postgresUrl, engine);
    }
    await query(postgresUrl, PIN_TIMES);
    // The checkpoint at shutdown then starts an empty segment, which compresses to nothing.
    await query(postgresUrl, "SELECT pg_switch_wal()");
  });
  trim(folder);
  pack(folder, join(fixture, "files.tar.br"));
  await recordBackup(build, release, engine);

  const copy = await openReleasedDeployment(build, release, engine);
  expect(await clientEntries(copy), "the archive holds all that was written").toEqual(written);
  await recordResponses(copy, [...(await apiRequests(copy)), ...sqlRequests(engine)]);
}
