// A campaign kills its database, so it cannot borrow a running TimescaleDB. It runs one of its own.
import { chownSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { query, unusedUrl } from "../support/collector.js";
import { launch } from "../support/processes.js";

const NOBODY_ID = 65_534;

/**
 * Runs a server from `programs`, the `bin` folder of a PostgreSQL that has TimescaleDB, and starts it again whenever it
 * dies. `dataDir` gets the layout of a collector's data folder, so that the faults find the server in the same way.
 */
export async function startTimescale(programs, dataDir) {
  const data = join(dataDir, "postgres/data");
  mkdirSync(data, { recursive: true });
  // PostgreSQL refuses to run as root.
  const asOwner = process.getuid() === 0 ? { cwd: data, uid: NOBODY_ID, gid: NOBODY_ID } : {};
  if (asOwner.uid) for (const folder of [dataDir, data]) chownSync(folder, NOBODY_ID, NOBODY_ID);

  const flags = ["--pgdata", data, "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C"];
  const initdb = await launch(join(programs, "initdb"), flags, asOwner).ended;
  if (initdb.code !== 0) throw new Error(`initdb failed: ${initdb.stderr}`);

  const { port } = new URL(await unusedUrl());
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  writeFileSync(join(dataDir, "postgres/url"), url);
  const settings = [
    `--port=${port}`,
    "--listen_addresses=127.0.0.1",
    "--unix_socket_directories=",
    "--shared_preload_libraries=timescaledb",
    "--max_wal_size=1GB",
    "--log_min_messages=fatal",
  ];

  const launchServer = () => launch(join(programs, "postgres"), ["-D", data, ...settings], asOwner);
  let server = launchServer();
  let isStopping = false;
  const supervise = async () => {
    for (;;) {
      // A new server ends at once, as long as a process of the killed one is left.
      await server.ended;
      await sleep(100);
      if (isStopping) return;
      server = launchServer();
    }
  };
  const supervising = supervise();
  const stop = () => {
    isStopping = true;
    server.child.kill("SIGINT");
    return supervising;
  };
  try {
    await expect.poll(() => query(url, "SELECT 1")).toHaveLength(1);
  } catch (cause) {
    await stop();
    throw new Error(`TimescaleDB does not start: ${server.output.stderr}`, { cause });
  }
  return { url, stop };
}
