import { onTestFinished } from "vitest";
import { connectClickHouse } from "../../collector/dist/store/clickhouse/clickhouse-store.js";
import { openStoreOn } from "../store/open-store.js";
import { reusedDatabases } from "../store/reused-databases.js";
import { sharedPostgres } from "../support/collector.js";
import { clickhouseQuery, sharedClickHouse } from "./engine.js";

/** Sets the engine up for a file, and returns a function that makes an empty site, as those in ../store/engines do. */
export function clickHouse() {
  const [postgres, clickhouse] = [sharedPostgres(), sharedClickHouse()];
  const borrow = reusedDatabases(postgres);
  return async () => {
    const [database, url] = await Promise.all([borrow(), clickhouse.createDatabase()]);
    const sql = (statement) => clickhouseQuery(url, statement);
    return {
      sql,
      postgres: (statement) => database.sql(statement),
      async open(retention) {
        const connection = await connectClickHouse(url, undefined, 30_000);
        onTestFinished(() => connection.server.close());
        return openStoreOn(database.connect(), retention, connection);
      },
      async age(store) {
        await store.maintenance.maintain();
        // A merge applies the TTL, drops the copies of resends and builds the skip indexes.
        const tables = await sql("SELECT DISTINCT table FROM system.parts WHERE database = currentDatabase()");
        for (const { table } of tables) await sql(`OPTIMIZE TABLE ${table} FINAL`);
      },
    };
  };
}
