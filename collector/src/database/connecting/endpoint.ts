import { messageOf } from "@logferry/logging/internal";
import pg from "pg";
import { sqlState } from "../database.js";
import { choosesTls, withPlainModes, withTlsAdvice } from "./tls.js";

/** How long it may take to get a connection. */
export const CONNECT_TIMEOUT_MS = 5000;

const NOT_AUTHORISED = "28000";

/**
 * A server's address, and the only way to connect to it. If the connection string has no TLS setting, TLS is used where
 * the server offers it.
 */
export class Endpoint {
  readonly #url: string;
  readonly #isTlsOptional: boolean;
  /** Where TLS is optional, whether the next connection asks for it. */
  #asksForTls = true;

  constructor(url: string) {
    this.#url = withPlainModes(url);
    this.#isTlsOptional = !choosesTls(this.#url);
  }

  /** Opens a connection, which the caller ends. */
  connect(options: pg.ClientConfig = {}): Promise<pg.Client> {
    return this.#negotiate(async () => {
      const client = new pg.Client({ ...this.#config(), ...options });
      // A broken connection also fails the statement that uses it.
      await client.on("error", () => {}).connect();
      return client;
    });
  }

  /** A pool whose connections are taken with {@link borrow}. */
  createPool(size: { min: number; max: number }): pg.Pool {
    const config = () => this.#config();
    class Client extends pg.Client {
      constructor() {
        super(config());
      }
    }
    const pool = new pg.Pool({
      ...size,
      Client,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      idleTimeoutMillis: 60_000,
    });
    // The pool drops an idle connection that breaks, and the next use makes a new one.
    return pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
  }

  /** Takes a connection from one of this endpoint's pools. */
  borrow(pool: pg.Pool): Promise<pg.PoolClient> {
    return this.#negotiate(() => pool.connect());
  }

  #config(): pg.ClientConfig {
    const config: pg.ClientConfig = {
      connectionString: this.#url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      fallback_application_name: "logferry",
      keepAlive: true,
    };
    if (this.#isTlsOptional) config.ssl = this.#asksForTls && { rejectUnauthorized: false };
    return config;
  }

  /** Where TLS is optional, a server that refuses one way is tried the other way, which is then remembered. */
  async #negotiate<Client>(attempt: () => Promise<Client>): Promise<Client> {
    const askedForTls = this.#asksForTls;
    try {
      return await attempt();
    } catch (error) {
      if (!this.#isTlsOptional) throw withTlsAdvice(error);
      if (sqlState(error) !== NOT_AUTHORISED && !messageOf(error).includes("SSL")) throw error;
    }
    this.#asksForTls = !askedForTls;
    try {
      return await attempt();
    } catch (error) {
      this.#asksForTls = true;
      throw error;
    }
  }
}
