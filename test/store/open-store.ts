import { migrate } from "../../collector/dist/database/migrate.js";
import { PgDatabase } from "../../collector/dist/database/pg-database.js";
import { Bookkeeping } from "../../collector/dist/store/bookkeeping/bookkeeping.js";
import { openEngine } from "../../collector/dist/store/open.js";
import { postgresTables } from "../../collector/dist/store/postgres/maintenance/postgres-tables.js";
import { createEngine } from "../../collector/dist/store/postgres/postgres-store.js";

/** Migrates a database that a test has connected to, and opens its store: in ClickHouse, if one is given. */
export async function openStoreOn(database, retention, clickhouse) {
  return openEngine(await migrate(database), retention, clickhouse);
}

/** Runs some work in the middle of another collector's maintenance of a database, while that holds the lock. */
export async function duringMaintenance(url, work) {
  const database = await migrate(new PgDatabase(url, 30_000));
  try {
    const bookkeeping = await Bookkeeping.open(database, postgresTables(createEngine(database.engine)), {});
    await bookkeeping.maintain(work);
  } finally {
    await database.close();
  }
}
