import { CollectorError } from "@logferry/telemetry";
import type { Control } from "../database/control.js";

const FREE_FAILURES = 3;
const LOCKING_FAILURES = 10;
const LOCK_SECONDS = 15 * 60;

/** SQL for the key of a username. It is hashed because what was typed may have been a password. */
export function usernameHash(expression: string): string {
  return `sha256(convert_to(lower(${expression}), 'UTF8'))`;
}

/** SQL for whether a row of `logferry_login_failures` locks its account. */
export const IS_LOCKING = `failures >= ${LOCKING_FAILURES} AND last_at > now() - INTERVAL '${LOCK_SECONDS} seconds'`;

const KEY = `username_hash = ${usernameHash("$1")} AND familiar = $2`;

/**
 * The failed logins for one username. They delay further attempts exponentially, and then lock them out for a while.
 * Failures from a `familiar` address (this machine, or that of the last login) are counted separately, so that an
 * attacker elsewhere cannot lock the owner out.
 */
export class LoginFailures {
  readonly #control: Control;
  readonly #key: [string, boolean];

  constructor(control: Control, username: string, familiar: boolean) {
    this.#control = control;
    this.#key = [username, familiar];
  }

  /** Throws a `CollectorError` that says when to retry, unless an attempt may be made now. */
  async checkAllowed(): Promise<void> {
    const [row] = await this.#control.query<{ failures: number; seconds: number }>(
      `SELECT failures, extract(epoch FROM now() - last_at)::float8 AS seconds FROM logferry_login_failures WHERE ${KEY}`,
      this.#key,
    );
    if (!row || row.failures < FREE_FAILURES) return;
    const locked = row.failures >= LOCKING_FAILURES;
    const wait = Math.ceil((locked ? LOCK_SECONDS : 2 ** (row.failures - FREE_FAILURES)) - row.seconds);
    if (wait <= 0) return;
    const why = locked ? "The account is locked after too many failed logins" : "Too many logins have failed";
    throw new CollectorError("overloaded", `${why}. Try again in ${wait} s.`, { retryAfterMs: wait * 1000 });
  }

  /** Records a failure, and resolves to whether it locks the account. */
  async add(address: string): Promise<boolean> {
    const [row] = await this.#control.query<{ locking: boolean }>(
      `WITH old AS (DELETE FROM logferry_login_failures WHERE last_at < now() - INTERVAL '1 day' AND NOT (${KEY}))
       INSERT INTO logferry_login_failures AS earlier VALUES (${usernameHash("$1")}, $2, 1, now(), $3)
       ON CONFLICT (username_hash, familiar) DO UPDATE SET last_at = now(), last_ip = $3,
         failures = CASE WHEN earlier.last_at < now() - INTERVAL '1 day' THEN 1 ELSE earlier.failures + 1 END
       RETURNING ${IS_LOCKING} AS locking`,
      [...this.#key, address],
    );
    return row?.locking === true;
  }

  async clear(): Promise<void> {
    await this.#control.query(`DELETE FROM logferry_login_failures WHERE ${KEY}`, this.#key);
  }
}
