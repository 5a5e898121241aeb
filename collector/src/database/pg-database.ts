import type pg from "pg";
import copyStreams from "pg-copy-streams";
import { ConcurrencyLimiter } from "../load/concurrency-limiter.js";
import { Endpoint } from "./connecting/endpoint.js";
import { Pool } from "./connecting/pool.js";
import { CONNECTIONS, shareOf } from "./connecting/shares.js";
import { type Database, type Purpose, type Session, sqlState } from "./database.js";
import { FIND_TIMESCALE } from "./search-path.js";

// The server enforces a time limit itself. The client waits this much longer, in case the server has stopped
// responding.
const SILENCE_GRACE_MS = 2000;

// An acknowledgement promises durability, whatever the server's default is. Compiling a plan costs more than these
// queries save by it.
const SETTINGS = `
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
  SET default_transaction_isolation = 'read committed';
  SET idle_in_transaction_session_timeout = '60s';
  SET jit = off;
  SET work_mem = '32MB';
  ${FIND_TIMESCALE};`;

/** Options of COPY that leave JSON as it is, since it holds neither of these control characters. */
export const JSON_LINES = String.raw`FORMAT csv, DELIMITER E'\x01', QUOTE E'\x02'`;

/** The connections and the time limit of one purpose. */
interface Lane {
  readonly pool: Pool;
  readonly timeoutMs: number;
  /** For long work, which may have to wait longer than the pool's timeout allows. */
  readonly queue?: ConcurrencyLimiter;
}

/** A database reached through pg, with a pool for each purpose. */
export class PgDatabase implements Database {
  readonly #lanes: Record<Purpose, Lane>;
  /** The time limit that each connection was last given. */
  readonly #timeouts = new WeakMap<pg.PoolClient, number>();
  readonly #aborts = new Set<(reason: Error) => void>();

  /** Queries go to `readUrl`, which may be a replica's. `connections` counts all of the collector's. */
  constructor(url: string, queryTimeoutMs: number, readUrl = url, connections = CONNECTIONS.most) {
    const primary = new Endpoint(url);
    const share = (purpose: Purpose) => shareOf(purpose, connections);
    const pool = (purpose: Purpose, endpoint = primary) => new Pool(endpoint, { min: 0, max: share(purpose) });
    const queue = (purpose: Purpose) => new ConcurrencyLimiter(share(purpose), Infinity, purpose);
    const control = pool("control");
    const ownOrControl = (purpose: Purpose) => (share(purpose) > 0 ? pool(purpose) : control);
    this.#lanes = {
      // One stays open, so that nobody else can take the last connection that the server allows.
      write: { pool: new Pool(primary, { min: 1, max: share("write") }), timeoutMs: 30_000 },
      read: { pool: pool("read", new Endpoint(readUrl)), timeoutMs: queryTimeoutMs, queue: queue("read") },
      follow: { pool: ownOrControl("follow"), timeoutMs: 10_000 },
      check: { pool: ownOrControl("check"), timeoutMs: 1000 },
      control: { pool: control, timeoutMs: 5000 },
      maintenance: { pool: pool("maintenance"), timeoutMs: 0, queue: queue("maintenance") },
    };
  }

  use<Result>(purpose: Purpose, work: (session: Session) => Promise<Result>): Promise<Result> {
    const lane = this.#lanes[purpose];
    return lane.queue ? lane.queue.run(() => this.#run(lane, work)) : this.#run(lane, work);
  }

  async close(): Promise<void> {
    for (const abort of this.#aborts) abort(new Error("the collector is stopping"));
    const pools = new Set(Object.values(this.#lanes).map(({ pool }) => pool));
    await Promise.all(Array.from(pools, (pool) => pool.end()));
  }

  async #run<Result>({ pool, timeoutMs }: Lane, work: (session: Session) => Promise<Result>): Promise<Result> {
    const client = await pool.borrow();
    let abort: (reason: Error) => void = () => {};
    const aborted = new Promise<never>((_resolve, reject) => {
      abort = reject;
    });
    const timer = timeoutMs > 0 && setTimeout(abort, timeoutMs + SILENCE_GRACE_MS, new Error("it stopped responding"));
    client.on("error", abort);
    this.#aborts.add(abort);
    let reusable = true;
    try {
      return await Promise.race([this.#configure(client, timeoutMs).then(work), aborted]);
    } catch (error) {
      // Only a rejected statement is sure to leave the connection usable. A connection to a server that has become a
      // standby is closed.
      reusable = (error as pg.DatabaseError).severity === "ERROR" && sqlState(error) !== "25006";
      throw error;
    } finally {
      if (timer) clearTimeout(timer);
      client.off("error", abort);
      this.#aborts.delete(abort);
      client.release(!reusable);
    }
  }

  async #configure(client: pg.PoolClient, timeoutMs: number): Promise<Session> {
    const current = this.#timeouts.get(client);
    if (current !== timeoutMs) {
      await client.query(`${current === undefined ? SETTINGS : ""} SET statement_timeout = ${timeoutMs}`);
      this.#timeouts.set(client, timeoutMs);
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
    copyOut: (query) => client.query(copyStreams.to(`COPY (${query}) TO STDOUT (${JSON_LINES})`)),
  };
}
