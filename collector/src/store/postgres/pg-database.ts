import pg from "pg";
import copyStreams from "pg-copy-streams";
import { type Database, type Purpose, type Session, sqlState } from "./database.js";

const CONNECT_TIMEOUT_MS = 5000;
// The server enforces a time limit itself. The client steps in later, for a server that has stopped answering.
const SILENCE_GRACE_MS = 2000;

// An acknowledgement promises durability, whatever the server's default is. Compiling a plan costs more than these
// queries save by it.
const SETTINGS = `
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
  SET idle_in_transaction_session_timeout = '60s';
  SET jit = off;
  SET work_mem = '32MB';`;

/** A database reached through pg, with a pool for each purpose. */
export class PgDatabase implements Database {
  readonly #lanes: Record<Purpose, { pool: pg.Pool; timeoutMs: number }>;
  readonly #configured = new WeakSet<pg.PoolClient>();
  readonly #aborts = new Set<(reason: Error) => void>();

  /** Queries go to `readUrl`, which may be a replica's. */
  constructor(url: string, queryTimeoutMs: number, readUrl = url) {
    const lane = (max: number, timeoutMs: number, connectionString = url) => {
      const options = { max, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, idleTimeoutMillis: 60_000, keepAlive: true };
      const pool = new pg.Pool({ connectionString, fallback_application_name: "logferry", ...options });
      // The pool drops an idle connection that breaks, and the next use makes a new one.
      pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
      return { pool, timeoutMs };
    };
    this.#lanes = {
      write: lane(4, 30_000),
      read: lane(4, queryTimeoutMs, readUrl),
      follow: lane(1, 10_000),
      check: lane(1, 1000),
      control: lane(2, 5000),
      upkeep: lane(2, 0),
    };
  }

  async use<Result>(purpose: Purpose, work: (session: Session) => Promise<Result>): Promise<Result> {
    const { pool, timeoutMs } = this.#lanes[purpose];
    const client = await pool.connect();
    let abort: (reason: Error) => void = () => {};
    const aborted = new Promise<never>((_resolve, reject) => {
      abort = reject;
    });
    const timer = timeoutMs > 0 && setTimeout(abort, timeoutMs + SILENCE_GRACE_MS, new Error("it stopped answering"));
    client.on("error", abort);
    this.#aborts.add(abort);
    let reusable = true;
    try {
      return await Promise.race([this.#configure(client, timeoutMs).then(work), aborted]);
    } catch (error) {
      // Only a refused statement is sure to leave the connection sound. A server that has become a standby is left.
      reusable = (error as pg.DatabaseError).severity === "ERROR" && sqlState(error) !== "25006";
      throw error;
    } finally {
      if (timer) clearTimeout(timer);
      client.off("error", abort);
      this.#aborts.delete(abort);
      client.release(!reusable);
    }
  }

  async close(): Promise<void> {
    for (const abort of this.#aborts) abort(new Error("the collector is stopping"));
    await Promise.all(Object.values(this.#lanes).map(({ pool }) => pool.end()));
  }

  async #configure(client: pg.PoolClient, timeoutMs: number): Promise<Session> {
    if (!this.#configured.has(client)) {
      await client.query(`${SETTINGS} SET statement_timeout = ${timeoutMs}`);
      this.#configured.add(client);
    }
    return sessionOf(client);
  }
}

function sessionOf(client: pg.PoolClient): Session {
  return {
    query: async (sql, parameters = []) => (await client.query(sql, [...parameters])).rows,
    script: async (sql) => {
      await client.query(sql);
    },
    copyIn: (target, data) =>
      new Promise((resolve, reject) => {
        const stream = client.query(copyStreams.from(`COPY ${target} FROM STDIN (FORMAT binary)`));
        stream.on("error", reject).on("finish", resolve).end(data);
      }),
  };
}
