import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { EmbeddedPostgres } from "../../collector/dist/store/embedded/embedded-postgres.js";

const COMMAND = fileURLToPath(new URL("../../collector/bin/logferry.js", import.meta.url));

export async function connect(url) {
  const client = new pg.Client(url);
  await client.connect();
  return client;
}

/** The database servers to measure. Each has `site(work)`, which lends a collector on a new database. */
export async function openServers(folder, { timescaleUrl }) {
  const embedded = await EmbeddedPostgres.start(join(folder, "data"));
  const server = (name, url) => ({ name, site: (work) => withSite(url, work) });
  const postgres = server("PostgreSQL", embedded.url);
  const all = [postgres, ...(timescaleUrl ? [server("TimescaleDB", timescaleUrl)] : [])];
  return { postgres, all, close: () => embedded.stop() };
}

async function withSite(serverUrl, work) {
  const name = `logferry_bench_${randomBytes(4).toString("hex")}`;
  const admin = await connect(serverUrl);
  await admin.query(`CREATE DATABASE ${name}`);
  const databaseUrl = Object.assign(new URL(serverUrl), { pathname: name }).href;
  const collector = await startCollector(["--database-url", databaseUrl, "--retention", "40d"]);
  const database = await connect(databaseUrl);
  const sql = async (text, values) => (await database.query(text, values)).rows;
  const count = async (service) => {
    const [row] = await sql("SELECT count(*)::int FROM telemetry_logs WHERE source_name = $1", [service]);
    return row.count;
  };
  try {
    return await work({ url: collector.url, databaseUrl, sql, count });
  } finally {
    await Promise.all([collector.stop(), database.end()]);
    await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
    await admin.end();
  }
}

async function startCollector(args) {
  const flags = process.env.BENCH_COLLECTOR_FLAGS?.split(" ") ?? [];
  const child = spawn(
    process.execPath,
    [...flags, COMMAND, "serve", "--port", "0", "--query-timeout", "10m", ...args],
    {
      stdio: ["ignore", "pipe", "inherit"],
      env: { ...process.env, LOGFERRY_LEVEL: "warn" },
    },
  );
  const ended = once(child, "exit");
  const [address] = await Promise.race([
    once(child.stdout, "data"),
    ended.then(() => Promise.reject(new Error("The collector ended."))),
  ]);
  return { url: String(address).trim(), stop: () => child.kill() && ended };
}

/** Runs some work, and gives the most resident memory, in MB, that a collector reported meanwhile. */
export async function peakMemory(url, work) {
  let peak = 0;
  const sample = async () => {
    const text = await (await fetch(`${url}/metrics`)).text();
    peak = Math.max(peak, Number(/^process_resident_memory_bytes (\d+)/m.exec(text)[1]) / 2 ** 20);
  };
  const timer = setInterval(sample, 250);
  const result = await work().finally(() => clearInterval(timer));
  await sample();
  return { ...result, peakMb: peak };
}
