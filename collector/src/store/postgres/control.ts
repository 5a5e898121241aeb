import type { Database } from "./database.js";
import { explaining } from "./explain.js";

/** The tables of accounts and coordination, which are in PostgreSQL whatever the store is. */
export interface Control {
  /** Runs one statement. When the database fails, it rejects with a `CollectorError` that says to retry. */
  query<Result>(sql: string, parameters?: readonly unknown[]): Promise<Result[]>;
}

/** The control tables of a database that has been migrated. */
export function controlOf(database: Database): Control {
  return { query: (sql, parameters) => explaining(database, "control", (session) => session.query(sql, parameters)) };
}
