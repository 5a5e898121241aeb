import { CollectorError } from "@logferry/telemetry";
import type { Control } from "../database/control.js";
import { ConcurrencyLimiter } from "../load/concurrency-limiter.js";
import { required, type ValuesOf } from "../parameters/parameters.js";
import { audit } from "./audit.js";
import { type Caller, DEFAULT_TENANT, managedTenant } from "./caller.js";
import type { CredentialCheck } from "./credential-check.js";
import { IS_LOCKING, LoginFailures, usernameHash } from "./login-failures.js";
import * as types from "./parameter-types.js";
import { TokenBuckets } from "./rate-limits.js";
import type { LoginInfo, Session } from "./schemas.js";
import { hashSecret, newSecret, totpStepOf, verifyPassword } from "./secrets.js";

/** How long a login lasts. */
export const SESSION_SECONDS = 7 * 86_400;

/** The parameters of a login. */
export const LOGIN = {
  username: required(types.loginText, "The account's name."),
  password: required(types.loginText, "Its password, followed by the six-digit code if it has a TOTP secret."),
};

type Stored = Omit<Session, "token"> & {
  password_hash: string;
  totp_secret: string | null;
  locked: boolean;
  last_ip: string | null;
};

const FIND = `
  SELECT id AS account_id, username, is_admin, tenant, password_hash, totp_secret, locked, last_ip
  FROM logferry_accounts WHERE lower(username) = lower($1)`;

const OPEN_SESSION = `
  WITH noted AS (UPDATE logferry_accounts SET last_login = now(), last_ip = $3 WHERE id = $2),
    expired AS (DELETE FROM logferry_sessions WHERE expires_at < now())
  INSERT INTO logferry_sessions (secret_hash, account_id, expires_at) VALUES ($1, $2, now() + INTERVAL '${SESSION_SECONDS} seconds')`;

const LIST = `
  SELECT id AS account_id, username, last_login, account.last_ip,
    CASE WHEN failed_at > coalesce(last_login, '-infinity') THEN failed_ip ELSE account.last_ip END AS last_attempt_ip,
    coalesce(failed_logins, 0) AS failed_logins, locked OR coalesce(locking, false) AS locked,
    EXISTS (SELECT FROM logferry_sessions WHERE account_id = account.id AND expires_at > now()) AS online
  FROM logferry_accounts account, LATERAL (
    SELECT sum(failures)::int AS failed_logins, max(last_at) AS failed_at, bool_or(${IS_LOCKING}) AS locking,
      (array_agg(last_ip ORDER BY last_at DESC))[1] AS failed_ip
    FROM logferry_login_failures WHERE username_hash = ${usernameHash("username")}
  ) failed
  WHERE tenant = coalesce($1, tenant) ORDER BY lower(username)`;

/** Opens a session for an account whose owner has been authenticated. */
export async function openSession(control: Control, caller: Caller, account: Omit<Session, "token">): Promise<Session> {
  const { account_id, username, is_admin, tenant } = account;
  const token = newSecret();
  await control.query(OPEN_SESSION, [hashSecret(token), account_id, caller.location.address]);
  audit({ ...caller, tenant, name: username, accountId: account_id }, "An account logged in.");
  return { account_id, username, is_admin, tenant, token };
}

/** The operations that begin and end sessions. */
export class Logins {
  readonly #control: Control;
  readonly #credentialCheck: CredentialCheck;
  // One login at a time, so that parallel guesses cannot bypass the delay, and scrypt leaves CPU for ingest.
  readonly #limiter = new ConcurrencyLimiter(1, 200, "logins");
  /** Limits attackers who try a different username each time, to a burst of 30 failures and then one a second. */
  readonly #failuresByAddress = new TokenBuckets(30_000);

  constructor(control: Control, credentialCheck: CredentialCheck) {
    this.#control = control;
    this.#credentialCheck = credentialCheck;
  }

  async login(caller: Caller, input: ValuesOf<typeof LOGIN>): Promise<Session> {
    const { username, password } = input;
    return this.#limiter.run(() => this.#attempt(caller, username, password));
  }

  /** Ends the caller's own session, and with it the connections that use it. */
  async logout(caller: Caller): Promise<void> {
    if (caller.credential?.kind !== "session") throw new CollectorError("invalid", "Nobody is logged in here.");
    await this.discard(caller);
    audit(caller, "An account logged out.");
    await this.#credentialCheck.changed();
  }

  /** Deletes a session that nobody can use any more, for example because the WebSocket that logged in has closed. */
  async discard({ credential }: Caller): Promise<void> {
    await this.#control.query("DELETE FROM logferry_sessions WHERE id = $1", [credential?.id]);
  }

  async list(caller: Caller): Promise<{ logins: LoginInfo[] }> {
    return { logins: await this.#control.query(LIST, [managedTenant(caller)]) };
  }

  async #attempt(caller: Caller, name: string, typed: string): Promise<Session> {
    const { address, proxied, local } = caller.location;
    const sender = `${address} ${local}`;
    const retryAfterMs = this.#failuresByAddress.waitMs(sender);
    if (retryAfterMs > 0)
      throw new CollectorError("overloaded", "Too many logins from this address have failed.", { retryAfterMs });

    const [account] = await this.#control.query<Stored>(FIND, [name]);
    const failures = new LoginFailures(this.#control, name, local || (!proxied && address === account?.last_ip));
    await failures.checkAllowed();
    const about = { tenant: account?.tenant ?? DEFAULT_TENANT, username: account?.username };
    if (!(await this.#verify(account, typed)) || !account) {
      this.#failuresByAddress.spend(sender, 1, 1);
      audit(
        caller,
        (await failures.add(address)) ? "A login failed, and locked the account for a while." : "A login failed.",
        about,
        "warn",
      );
      throw new CollectorError("unauthenticated", "The username, password or code is wrong.");
    }
    if (account.locked) {
      audit(caller, "A locked account tried to log in.", about, "warn");
      throw new CollectorError("forbidden", "The account is locked. Ask an admin to unlock it.");
    }
    await failures.clear();
    return openSession(this.#control, caller, account);
  }

  async #verify(account: Stored | undefined, typed: string): Promise<boolean> {
    if (!account?.totp_secret) return verifyPassword(typed, account?.password_hash);
    const step = totpStepOf(account.totp_secret, typed.slice(-6));
    if (!(await verifyPassword(typed.slice(0, -6), account.password_hash)) || step === undefined) return false;
    const spend = "UPDATE logferry_accounts SET totp_step = $2 WHERE id = $1 AND totp_step < $2 RETURNING 1";
    return (await this.#control.query(spend, [account.account_id, step])).length > 0;
  }
}
