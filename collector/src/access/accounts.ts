import { CollectorError } from "@logferry/telemetry";
import type { Control } from "../database/control.js";
import { count, flag, optional, required, uuid, type ValuesOf } from "../parameters/parameters.js";
import { audit } from "./audit.js";
import {
  type Caller,
  DEFAULT_TENANT,
  managedTenant,
  requireLocal,
  requireScope,
  tenantOfNewCredential,
} from "./caller.js";
import type { CredentialCheck } from "./credential-check.js";
import { usernameHash } from "./login-failures.js";
import * as types from "./parameter-types.js";
import type { Account } from "./schemas.js";
import { hashPassword } from "./secrets.js";

/** The parameters of the first admin. */
export const FIRST_ADMIN = {
  username: required(types.username, "The name to log in with."),
  password: required(types.newPassword, "The password."),
  email: optional(types.label, "An email address."),
  totp_secret: optional(types.totpSecret, "A base32 secret. At login, its six-digit code is appended to the password."),
};

/** The parameters of a new account. */
export const NEW_ACCOUNT = {
  ...FIRST_ADMIN,
  is_admin: optional(flag, "Whether it manages accounts, tokens and levels."),
  tenant: optional(types.tenant, "Its tenant. Default: the creator's."),
};

/** The parameters of a page of accounts. */
export const ACCOUNT_PAGE = {
  offset: optional(count(0, 2 ** 32), "How many accounts to skip."),
  limit: optional(count(0, 2 ** 32), "The most accounts on the page, up to 1000. Default: 100."),
};

/** The parameter that names an account. */
export const ACCOUNT_ID = { id: required(uuid, "The account's id.") };

const COLUMNS = "id, username, email, is_admin, tenant, locked, version, modified_by, created_at, oidc_issuer";
const MANAGED = "tenant = coalesce($1, tenant)";
const ADMINS = `SELECT FROM logferry_accounts WHERE is_admin AND tenant = '${DEFAULT_TENANT}'`;

// If $8 is true, this inserts only while no credential exists. The update locks a row, which serialises two attempts.
const CREATE = `
  WITH secured AS (UPDATE logferry_identity SET secured = true WHERE NOT (secured AND $8) RETURNING 1)
  INSERT INTO logferry_accounts (tenant, username, email, is_admin, password_hash, totp_secret, modified_by)
  SELECT $1, $2, $3, $4, $5, $6, $7 FROM secured ON CONFLICT DO NOTHING RETURNING ${COLUMNS}`;

const SET_LOCKED = `
  WITH account AS (
    UPDATE logferry_accounts SET locked = $3, version = version + 1, modified_by = $4 WHERE ${MANAGED} AND id = $2 RETURNING ${COLUMNS}
  ), sessions AS (DELETE FROM logferry_sessions WHERE $3 AND account_id IN (SELECT id FROM account)
  ), failures AS (DELETE FROM logferry_login_failures WHERE username_hash IN (SELECT ${usernameHash("username")} FROM account))
  SELECT * FROM account`;

/** The operations on people's accounts. */
export class Accounts {
  readonly #control: Control;
  readonly #credentialCheck: CredentialCheck;

  constructor(control: Control, credentialCheck: CredentialCheck) {
    this.#control = control;
    this.#credentialCheck = credentialCheck;
  }

  /** Whether the first admin is still to be created. It needs no credentials. */
  async bootstrapStatus(): Promise<{ is_in_bootstrap_mode: boolean; message: string }> {
    const waiting = (await this.#control.query(ADMINS)).length === 0;
    const message = waiting
      ? "There is no admin account. Create one on the collector's machine."
      : "There is an admin account.";
    return { is_in_bootstrap_mode: waiting, message };
  }

  /** Throws unless the caller is on the collector's own machine and, if any credentials exist, is an admin. */
  authorizeFirstAdmin(caller: Caller): void {
    if (this.#credentialCheck.secured) requireScope(caller, "admin");
    requireLocal(caller);
  }

  /** Creates the first admin, for a caller who has passed `authorizeFirstAdmin`. */
  async createFirstAdmin(caller: Caller, fields: ValuesOf<typeof FIRST_ADMIN>): Promise<Account> {
    const { is_in_bootstrap_mode } = await this.bootstrapStatus();
    const created =
      is_in_bootstrap_mode &&
      (await this.#insert(caller, { ...fields, is_admin: true, tenant: caller.tenant }, !caller.credential));
    if (!created)
      throw new CollectorError("forbidden", "There is an admin already. Log in as that one to create accounts.");
    return created;
  }

  async create(caller: Caller, fields: ValuesOf<typeof NEW_ACCOUNT>): Promise<Account> {
    const created = await this.#insert(
      caller,
      { ...fields, tenant: tenantOfNewCredential(caller, fields.tenant) },
      false,
    );
    if (!created) throw new CollectorError("invalid", `The username ${fields.username} is taken.`);
    return created;
  }

  async list(caller: Caller, input: ValuesOf<typeof ACCOUNT_PAGE>): Promise<{ accounts: Account[]; total: number }> {
    const tenant = managedTenant(caller);
    const { offset = 0, limit = 100 } = input;
    const page = `SELECT ${COLUMNS} FROM logferry_accounts WHERE ${MANAGED} ORDER BY lower(username) OFFSET $2 LIMIT least($3::bigint, 1000)`;
    const [accounts, [counted]] = await Promise.all([
      this.#control.query<Account>(page, [tenant, offset, limit]),
      this.#control.query<{ total: number }>(`SELECT count(*)::int AS total FROM logferry_accounts WHERE ${MANAGED}`, [
        tenant,
      ]),
    ]);
    return { accounts, total: counted?.total ?? 0 };
  }

  /** Locks an account, and ends its sessions. */
  lock(caller: Caller, id: string): Promise<Account> {
    return this.#change(caller, id, "locked", SET_LOCKED, [true, caller.name]);
  }

  /** Unlocks an account, and clears its failed logins. */
  unlock(caller: Caller, id: string): Promise<Account> {
    return this.#change(caller, id, "unlocked", SET_LOCKED, [false, caller.name]);
  }

  delete(caller: Caller, id: string): Promise<Account> {
    return this.#change(
      caller,
      id,
      "deleted",
      `DELETE FROM logferry_accounts WHERE ${MANAGED} AND id = $2 RETURNING ${COLUMNS}`,
      [],
    );
  }

  async #insert(caller: Caller, fields: NewAccount, onlyFirst: boolean): Promise<Account | undefined> {
    const { tenant, username, email = "", is_admin = false, password, totp_secret } = fields;
    const values = [
      tenant,
      username,
      email,
      is_admin,
      await hashPassword(password),
      totp_secret,
      caller.name,
      onlyFirst,
    ];
    const [created] = await this.#control.query<Account>(CREATE, values);
    if (!created) return undefined;
    audit(caller, "An account was created.", { tenant, username, is_admin });
    await this.#credentialCheck.changed();
    return created;
  }

  async #change(caller: Caller, id: string, done: string, sql: string, values: unknown[]): Promise<Account> {
    const tenant = managedTenant(caller);
    // Admins cannot lock or delete themselves, so at least one always remains.
    if (id === caller.accountId && done !== "unlocked")
      throw new CollectorError("invalid", `An account cannot be ${done} by itself.`);
    const [account] = await this.#control.query<Account>(sql, [tenant, id, ...values]);
    if (!account) throw new CollectorError("not_found", `There is no account ${id}.`);
    audit(caller, `An account was ${done}.`, { tenant: account.tenant, username: account.username });
    await this.#credentialCheck.changed();
    return account;
  }
}

type NewAccount = ValuesOf<typeof NEW_ACCOUNT> & { tenant: string };
