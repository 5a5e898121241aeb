// Most of what a small test of a store costs is its new connections, each a process that has to read the catalogue.
// So tests take turns on a database and its connections, and each finds it with no tables.
import { onTestFinished } from "vitest";
import { PgDatabase } from "../../collector/dist/database/pg-database.js";
import { keptConnection } from "../support/database.js";

class ReusedDatabase {
  #connections: PgDatabase[] = [];
  #connectionsInUse = 0;
  #own;

  constructor(readonly url: string) {
    this.#own = keptConnection(url);
  }

  /** The connections for one more store. Two stores of a test share none. */
  connect() {
    const index = this.#connectionsInUse++;
    this.#connections[index] ??= new PgDatabase(this.url, 30_000);
    return this.#connections[index];
  }

  async sql(statement) {
    return (await this.#own.query(statement)).rows;
  }

  async empty() {
    this.#connectionsInUse = 0;
    await this.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public; GRANT USAGE ON SCHEMA public TO PUBLIC");
  }

  close() {
    return Promise.all([this.#own.end(), ...this.#connections.map((each) => each.close())]);
  }
}

/** Returns a function that gives a test an empty database on a file's server. The test must not close its stores. */
export function reusedDatabases(server) {
  const free: ReusedDatabase[] = [];
  return async () => {
    const database = free.pop() ?? new ReusedDatabase(await server.createDatabase());
    onTestFinished(async ({ task }) => {
      // A test that failed may have left work running, or a lock held.
      if (task.result?.state === "fail") await database.close();
      else await database.empty().then(() => free.push(database));
    });
    return database;
  };
}
