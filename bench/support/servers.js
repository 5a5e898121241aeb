import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { EmbeddedPostgres } from "../../collector/dist/store/embedded/embedded-postgres.js";

const COMMAND = fileURLToPath(new URL("../../collector/bin/logferry.js", import.meta.url));

const CLICKHOUSE = fileURLToPath(new URL("../../test/clickhouse/server.js", import.meta.url));

export async function connect(url) {
  const client = new pg.Client(url);
  await client.connect();
  return client;
}

/** The database servers to measure. Each has `site(work)`, which lends a collector on a new database. */
export async function openServers(folder, { timescaleUrl }) {
  const embedded = await EmbeddedPostgres.start(join(folder, "data"));
  const server = (name, url) => ({
    name,
    site: (work) => withDatabase(url, (databaseUrl) => withPostgresSite(databaseUrl, work)),
  });
  const postgres = server("PostgreSQL", embedded.url);
  const all = [postgres, ...(timescaleUrl ? [server("TimescaleDB", timescaleUrl)] : [])];
  const clickhouse = {
    name: "ClickHouse",
    site: (work) => withDatabase(embedded.url, (databaseUrl) => withClickHouseSite(folder, databaseUrl, work)),
  };
  return { postgres, all, clickhouse, close: () => embedded.stop() };
}

async function withDatabase(serverUrl, work) {
  const name = `logferry_bench_${randomBytes(4).toString("hex")}`;
  const admin = await connect(serverUrl);
  await admin.query(`CREATE DATABASE ${name}`);
  try {
    return await work(Object.assign(new URL(serverUrl), { pathname: name }).href);
  } finally {
    await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
    await admin.end();
  }
}

async function withPostgresSite(databaseUrl, work) {
  const collector = await startCollector(["--database-url", databaseUrl]);
  const database = await connect(databaseUrl);
  const sql = async (text, values) => (await database.query(text, values)).rows;
  const count = async (service) =>
    (await sql("SELECT count(*)::int FROM telemetry_logs WHERE source_name = $1", [service]))[0].count;
  const empty = () => sql("TRUNCATE telemetry_logs").then(() => sql("CHECKPOINT"));
  return work({ url: collector.url, databaseUrl, sql, count, empty }).finally(() =>
    Promise.all([collector.stop(), database.end()]),
  );
}

async function withClickHouseSite(folder, databaseUrl, work) {
  const engine = await startServer([CLICKHOUSE, mkdtempSync(join(folder, "clickhouse-"))]);
  const sql = async (body) => {
    const response = await fetch(engine.url, { method: "POST", body });
    if (!response.ok) throw new Error(await response.text());
    return (await response.text()).split("\n").filter(Boolean).map(JSON.parse);
  };
  await sql("CREATE DATABASE bench");
  const collector = await startCollector(["--database-url", databaseUrl, "--clickhouse-url", `${engine.url}/bench`]);
  const count = async (service) =>
    (await sql(`SELECT count() AS count FROM bench.telemetry_logs WHERE source_name = '${service}'`))[0].count;
  const empty = () => sql("TRUNCATE bench.telemetry_logs");
  return work({ url: collector.url, sql, count, empty }).finally(() => collector.stop().then(engine.stop));
}

function startCollector(args) {
  const flags = process.env.BENCH_COLLECTOR_FLAGS?.split(" ") ?? [];
  return startServer([
    ...flags,
    COMMAND,
    "serve",
    "--port",
    "0",
    "--retention",
    "40d",
    "--query-timeout",
    "10m",
    ...args,
  ]);
}

/** Starts a Node program that prints its address. */
async function startServer(args) {
  const child = spawn(process.execPath, args, {
    stdio: ["ignore", "pipe", "inherit"],
    env: { ...process.env, LOGFERRY_LEVEL: "warn" },
  });
  const ended = once(child, "exit");
  const [address] = await Promise.race([
    once(child.stdout, "data"),
    ended.then(() => Promise.reject(new Error(`${args.join(" ")} ended.`))),
  ]);
  return { url: String(address).trim(), stop: () => child.kill() && ended };
}

/** Runs some work, and gives the CPU that a collector used meanwhile, and the most memory that it reported. */
export async function usage(url, work) {
  let peakMb = 0;
  const sample = async () => {
    const text = await (await fetch(`${url}/metrics`)).text();
    const metric = (name) => Number(new RegExp(`^${name} (\\S+)`, "m").exec(text)[1]);
    peakMb = Math.max(peakMb, metric("process_resident_memory_bytes") / 2 ** 20);
    return metric("process_cpu_seconds_total");
  };
  const cpuBefore = await sample();
  const timer = setInterval(sample, 250);
  const result = await work().finally(() => clearInterval(timer));
  const cpuSeconds = (await sample()) - cpuBefore;
  return { ...result, cpuSeconds, peakMb };
}
