import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@logferry/logging/internal";
import type pg from "pg";
import { sqlState } from "../database.js";
import { CONNECT_TIMEOUT_MS, type Endpoint } from "./endpoint.js";

const TOO_MANY_CONNECTIONS = "53300";
const RETRY_MS = 100;

/** A connection pool. When the server refuses more connections, a caller waits for one of those that are open. */
export class Pool {
  readonly #endpoint: Endpoint;
  readonly #pool: pg.Pool;

  /** `min` connections stay open once they have been opened. */
  constructor(endpoint: Endpoint, size: { min: number; max: number }) {
    this.#endpoint = endpoint;
    this.#pool = endpoint.createPool(size);
  }

  /** The caller releases the connection. */
  async borrow(): Promise<pg.PoolClient> {
    const deadline = performance.now() + CONNECT_TIMEOUT_MS;
    for (;;) {
      try {
        return await this.#endpoint.borrow(this.#pool);
      } catch (cause) {
        if (sqlState(cause) !== TOO_MANY_CONNECTIONS) throw cause;
        if (performance.now() > deadline) {
          throw new Error(`${messageOf(cause)}. Raise that limit, or lower --database-connections`, { cause });
        }
        await sleep(RETRY_MS);
      }
    }
  }

  end(): Promise<void> {
    return this.#pool.end();
  }
}
