import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { EmbeddedPostgres } from "../../collector/dist/database/embedded/embedded-postgres.js";

/** The path of the `logferry` command. */
export const COMMAND = fileURLToPath(new URL("../../collector/bin/logferry.js", import.meta.url));

const CLICKHOUSE = fileURLToPath(new URL("../../test/clickhouse/server.js", import.meta.url));

/** Returns a connected PostgreSQL client. */
export async function connect(url) {
  const client = new pg.Client(url);
  await client.connect();
  return client;
}

async function queryOnce(url, sql) {
  const client = await connect(url);
  return (await client.query(sql).finally(() => client.end())).rows;
}

/**
 * The database servers to measure. Each has `site(work)`, which runs the work against a collector on a new database.
 * With a `baseline`, each PostgreSQL server also has a `baseline`, whose collector comes from that checkout.
 */
export async function openServers(folder, { timescaleUrl, baseline, without = [] }) {
  const embedded = await EmbeddedPostgres.start(join(folder, "data"));
  const server = (name, url) => {
    const siteOf = (command) => (work) =>
      withDatabase(url, (databaseUrl) => withPostgresSite(name, command, databaseUrl, work));
    const earlier = baseline && {
      name: `${name}, baseline`,
      site: siteOf(join(baseline, "collector/bin/logferry.js")),
    };
    const emptyDatabase = (work) => withDatabase(url, (made) => work(made, (sql) => queryOnce(made, sql)));
    return { name, site: siteOf(COMMAND), emptyDatabase, baseline: earlier };
  };
  const postgres = server("PostgreSQL", embedded.url);
  const all = [postgres, ...(timescaleUrl ? [server("TimescaleDB", timescaleUrl)] : [])];
  const clickhouse = {
    name: "ClickHouse",
    site: (work) => withDatabase(embedded.url, (databaseUrl) => withClickHouseSite(folder, databaseUrl, work)),
  };
  const compared = [...all.flatMap((each) => [each, each.baseline]), clickhouse].filter(
    (each) => each && !without.includes(each.name),
  );
  return { postgres, all, clickhouse, compared, close: () => embedded.stop() };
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

async function withPostgresSite(engine, command, databaseUrl, work) {
  const collector = await startCollector(["--database-url", databaseUrl], command);
  const database = await connect(databaseUrl);
  const sql = async (text, values) => (await database.query(text, values)).rows;
  const count = async (service) =>
    (await sql("SELECT count(*)::int FROM telemetry_logs WHERE source_name = $1", [service]))[0].count;
  const [{ rowsTable }] = await sql(
    `SELECT coalesce(to_regclass('telemetry_rows')::text, 'telemetry_logs') AS "rowsTable"`,
  );
  const empty = async () => {
    await sql(`SELECT pg_advisory_xact_lock(hashtext('logferry sealing')); TRUNCATE ${rowsTable}, telemetry_blocks`);
    await sql("CHECKPOINT");
  };
  const site = {
    engine,
    isBaseline: command !== COMMAND,
    url: collector.url,
    databaseUrl,
    rowsTable,
    sql,
    count,
    empty,
  };
  return work(site).finally(() => Promise.all([collector.stop(), database.end()]));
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
  return work({ engine: "ClickHouse", url: collector.url, sql, count, empty }).finally(() =>
    collector.stop().then(engine.stop),
  );
}

function startCollector(args, command = COMMAND) {
  const flags = process.env.BENCH_COLLECTOR_FLAGS?.split(" ") ?? [];
  return startServer([
    ...flags,
    command,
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

/** Runs the work, and returns the CPU that a collector used meanwhile, and the peak memory that it reported. */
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
