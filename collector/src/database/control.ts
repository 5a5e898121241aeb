import { type Database, inTransaction, type Session } from "./database.js";
import { withSession } from "./with-session.js";

/** The tables of accounts and coordination, which are in PostgreSQL whatever the store is. */
export interface Control {
  /** Runs one statement. When the database fails, it rejects with a `CollectorError` that says to retry. */
  query<Result>(sql: string, parameters?: readonly unknown[]): Promise<Result[]>;
  /** Commits some statements together, or none of them if `work` throws. */
  transact<Result>(work: (statements: Statements) => Promise<Result>): Promise<Result>;
}

/** What runs statements, by themselves or within a transaction. */
export type Statements = Pick<Session, "query">;

/** The control tables of a database that has been migrated. */
export function controlOf(database: Database): Control {
  return {
    query: (sql, parameters) => withSession(database, "control", (session) => session.query(sql, parameters)),
    transact: (work) => withSession(database, "control", (session) => inTransaction(session, () => work(session))),
  };
}
