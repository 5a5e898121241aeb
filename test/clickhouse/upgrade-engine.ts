import { join } from "node:path";
import { databaseUrlOf } from "../support/database.js";
import { jsonLines } from "../support/http.js";
import { DATA_DIR, startServer } from "../upgrade/databases/engines.js";
import { clickhouseQuery } from "./engine.js";

/** ClickHouse beside the embedded PostgreSQL, as an engine like those in ../upgrade/databases/engines. */
export const CLICKHOUSE = {
  name: "clickhouse",
  async start(_build, folder) {
    const server = await startServer("test/clickhouse/server.js", [join(folder, "clickhouse")]);
    await clickhouseQuery(server.url, "CREATE DATABASE IF NOT EXISTS logferry");
    const url = `${server.url}/logferry`;
    return {
      flags: ["--data-dir", DATA_DIR, "--clickhouse-url", url],
      postgresUrl: () => databaseUrlOf(join(folder, DATA_DIR)),
      // `logferry sql` reaches PostgreSQL only, so a user's statements go straight to ClickHouse.
      sql: async (statement) => jsonLines(await clickhouseQuery(url, statement)),
      async runJobs() {
        // A merge applies the TTL and drops the copies of resends.
        const withParts = "SELECT DISTINCT table FROM system.parts WHERE database = currentDatabase()";
        for (const { table } of await clickhouseQuery(url, withParts)) {
          await clickhouseQuery(url, `OPTIMIZE TABLE ${table} FINAL`);
        }
      },
      stop: server.stop,
    };
  },
};
