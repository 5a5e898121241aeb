import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TelemetryClient } from "@logferry/telemetry";
import pg from "pg";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { EmbeddedPostgres } from "../../collector/dist/database/embedded/embedded-postgres.js";
import { initialiseDataFolder } from "./data-folders.js";
import { checkout } from "./files.js";
import { launch, start } from "./processes.js";

export const COMMAND = join(checkout, "collector/bin/logferry.js");

/** Runs the `logferry` command to its end. */
export function logferry(args, options) {
  return start(process.execPath, [COMMAND, ...args], { input: "", ...options }).ended;
}

/** Starts `logferry serve` on a free port, and resolves when it is ready. The caller stops it. */
export async function launchCollector(args, { command = [process.execPath, COMMAND], ...options } = {}) {
  const started = launch(command[0], [...command.slice(1), "serve", "--port", "0", ...args], options);
  const url = await new Promise((resolve, reject) => {
    started.child.stdout.on(
      "data",
      () => started.output.stdout.endsWith("\n") && resolve(started.output.stdout.trim()),
    );
    started.ended.then(({ stderr }) => reject(new Error(`The collector ended: ${stderr}`)));
  });
  const stop = (signal = "SIGTERM") => {
    started.child.kill(signal);
    return started.ended;
  };
  return { ...started, url, stop };
}

/** A collector that is stopped when the test ends. */
export async function serve(args, options) {
  const collector = await launchCollector(args, options);
  onTestFinished(() => collector.stop());
  return collector;
}

export async function query(url, sql, parameters) {
  const client = new pg.Client(url);
  await client.on("error", () => {}).connect();
  return (await client.query(sql, parameters).finally(() => client.end())).rows;
}

/** Creates an empty database on a server, and returns its URL. */
export async function createDatabase(serverUrl) {
  const url = new URL(serverUrl);
  url.pathname = `logferry_test_${Math.random().toString(36).slice(2)}`;
  await query(serverUrl, `CREATE DATABASE ${url.pathname.slice(1)} STRATEGY file_copy`);
  return url.href;
}

// These guard only against a crash of the machine. A collector's embedded server keeps them, also in the tests.
const WITHOUT_SYNCING = "fsync = off\nfull_page_writes = off\nwal_init_zero = off\n";

/** One PostgreSQL server for all the tests of a file. */
export function sharedPostgres() {
  const shared = { url: "", createDatabase: () => createDatabase(shared.url) };
  beforeAll(async () => {
    const folder = await initialiseDataFolder(mkdtempSync(join(tmpdir(), "logferry-test-")));
    appendFileSync(join(folder, "postgres/data/postgresql.conf"), WITHOUT_SYNCING);
    const server = await EmbeddedPostgres.start(folder);
    shared.url = server.url;
    return () => server.stop().then(() => rmSync(folder, { recursive: true }));
  });
  return shared;
}

/** One collector, on its embedded database, for all the tests of a file. */
export function sharedCollector(args = []) {
  const shared = {};
  beforeAll(async () => {
    shared.dataDir = await initialiseDataFolder(mkdtempSync(join(tmpdir(), "logferry-test-")));
    Object.assign(shared, await launchCollector(["--data-dir", shared.dataDir, ...args]));
    shared.client = new TelemetryClient({ url: shared.url });
    shared.entries = (filter) => allEntries(shared.url, filter);
  });
  afterAll(async () => {
    shared.client?.close();
    await shared.stop?.();
    rmSync(shared.dataDir, { recursive: true });
  });
  return shared;
}

/** Every entry that matches, oldest first, from any time. */
export async function allEntries(url, filter, options) {
  const client = new TelemetryClient({ url, ...options });
  const entries = [];
  for await (const entry of client.entries({ from: "1970-01-01", order: "asc", limit: 10_000, ...filter }))
    entries.push(entry);
  client.close();
  return entries;
}

/** The address of a port on which nothing listens. */
export async function unusedUrl() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return `http://127.0.0.1:${port}`;
}

let names = 0;

/** A service name that no other test of the file uses. */
export function uniqueName() {
  return `service-${++names}`;
}

/** The port on which a collector has said that it takes `gRPC` or `syslog`. */
export async function portOf({ output }, protocol) {
  return vi.waitUntil(() => Number(new RegExp(`${protocol} on port (\\d+)`).exec(output.stderr)?.[1]), 20_000);
}
