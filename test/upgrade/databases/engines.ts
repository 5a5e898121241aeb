// An engine keeps all its files in one folder, which is what a fixture holds. `start(build, folder)` returns:
//   flags             how a command that runs in the folder reaches the database
//   postgresUrl()     the PostgreSQL's URL, while that server runs
//   sql(statement)    the rows of a user's statement, as lines of JSON
//   runJobs()         runs the database's background jobs now
//   stop()
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { query } from "../../support/collector.js";
import { databaseUrlOf } from "../../support/database.js";
import { checkout } from "../../support/files.js";
import { launch } from "../../support/processes.js";
import { runCommand } from "../build.js";

/** Relative, since the collector logs it and a fixture must not hold a path of the machine that recorded it. */
export const DATA_DIR = "data";

/** The folder of TimescaleDB's files. */
export const TIMESCALE_DIR = "timescale";

/** A started engine's flags for the commands that reach PostgreSQL only, such as `backup`. */
export function postgresFlagsOf({ flags }) {
  const index = flags.indexOf("--clickhouse-url");
  return index < 0 ? flags : flags.toSpliced(index, 2);
}

/** Runs one of the tests' servers until it is stopped or the test ends, and returns the address that it prints. */
export async function startServer(script, args, options) {
  const { child, ended } = launch(process.execPath, [join(checkout, script), ...args], options);
  const stop = async () => {
    child.kill("SIGTERM");
    await ended;
  };
  onTestFinished(stop);
  const failed = ended.then(({ stderr }) => Promise.reject(new Error(`${script} ended: ${stderr}`)));
  const [printed] = await Promise.race([once(child.stdout, "data"), failed]);
  return { url: printed.trim(), stop };
}

function logferrySql(build, folder, flags) {
  return (statement) => runCommand(build, ["sql", statement, "--format", "jsonl", ...flags], { cwd: folder });
}

/** The embedded PostgreSQL, which the collector starts and stops. */
export const POSTGRES = {
  name: "postgres",
  async start(build, folder) {
    const flags = ["--data-dir", DATA_DIR];
    return {
      flags,
      postgresUrl: () => databaseUrlOf(join(folder, DATA_DIR)),
      sql: logferrySql(build, folder, flags),
      async runJobs() {},
      async stop() {},
    };
  },
};

/** TimescaleDB in WebAssembly. It has no background workers, so its policies run only through `runJobs`. */
export const TIMESCALE = {
  name: "timescale",
  async start(build, folder) {
    const { url, stop } = await startServer("test/upgrade/databases/timescale-server.js", [TIMESCALE_DIR], {
      cwd: folder,
    });
    const flags = ["--database-url", url];
    return {
      flags,
      postgresUrl: () => url,
      sql: logferrySql(build, folder, flags),
      async runJobs() {
        const policies = "SELECT job_id FROM timescaledb_information.jobs WHERE hypertable_name IS NOT NULL ORDER BY 1";
        const jobs = await query(url, policies);
        // Twice, so that a refresh also runs after rows were dropped.
        for (const { job_id } of [...jobs, ...jobs]) await query(url, `CALL run_job(${job_id})`);
      },
      stop,
    };
  },
};
