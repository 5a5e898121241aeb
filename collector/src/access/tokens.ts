import { CollectorError } from "@logferry/telemetry";
import type { Control } from "../database/control.js";
import { count, duration, optional, readParameters, required, uuid, word } from "../parameters/parameters.js";
import { audit } from "./audit.js";
import { type Caller, demand, managedTenant, SCOPES, type Scope, tenantOfNewCredential } from "./caller.js";
import type { CredentialCheck } from "./credential-check.js";
import * as types from "./parameter-types.js";
import { hashSecret, newSecret } from "./secrets.js";

/** The parameters of a new token. */
export const NEW_TOKEN = {
  scope: required(word(SCOPES), "What it allows: write, read or admin."),
  tenant: optional(types.tenant, "Its tenant. Default: the creator's."),
  name: optional(types.label, "What it is for."),
  expires_in: optional(duration, "How long it lasts, such as 90d. Default: until it is revoked."),
  max_records_per_second: optional(count(1, 10 ** 9), "Its own rate limit. Default: the collector's."),
};

/** The parameter that names a token. */
export const TOKEN_ID = { id: required(uuid, "The token's id.") };

/** All that is known of a token once it has been created. */
export interface TokenInfo {
  id: string;
  name: string;
  scope: Scope;
  tenant: string;
  max_records_per_second: number | null;
  created_by: string;
  created_at: Date;
  expires_at: Date | null;
  revoked_at: Date | null;
}

const COLUMNS = "id, name, scope, tenant, max_records_per_second, created_by, created_at, expires_at, revoked_at";

const CREATE = `
  WITH secured AS (UPDATE logferry_identity SET secured = true)
  INSERT INTO logferry_tokens (secret_hash, tenant, name, scope, max_records_per_second, created_by, expires_at)
  VALUES ($1, $2, $3, $4, $5, $6, now() + $7 * INTERVAL '1 microsecond') RETURNING ${COLUMNS}`;

/** The operations on services' tokens. */
export class Tokens {
  readonly #control: Control;
  readonly #credentialCheck: CredentialCheck;

  constructor(control: Control, credentialCheck: CredentialCheck) {
    this.#control = control;
    this.#credentialCheck = credentialCheck;
  }

  /** The result is the only place where the token itself is ever given. `is_first` says that it secured the collector. */
  async create(caller: Caller, input: unknown): Promise<TokenInfo & { token: string; is_first: boolean }> {
    demand(caller, "admin");
    const { scope, name = "", expires_in, max_records_per_second, ...wanted } = readParameters(NEW_TOKEN, input);
    const [tenant, token] = [tenantOfNewCredential(caller, wanted.tenant), newSecret()];
    const values = [hashSecret(token), tenant, name, scope, max_records_per_second, caller.name, expires_in];
    const wasOpen = (await this.#control.query("SELECT FROM logferry_identity WHERE secured")).length === 0;
    const [created] = (await this.#control.query(CREATE, values)) as [TokenInfo];
    audit(caller, "A token was created.", { tenant, token_id: created.id, token_name: name, scope });
    await this.#credentialCheck.changed();
    return { ...created, token, is_first: wasOpen };
  }

  async list(caller: Caller): Promise<{ tokens: TokenInfo[] }> {
    const sql = `SELECT ${COLUMNS} FROM logferry_tokens WHERE tenant = coalesce($1, tenant) ORDER BY created_at`;
    return { tokens: await this.#control.query(sql, [managedTenant(caller)]) };
  }

  async revoke(caller: Caller, input: unknown): Promise<TokenInfo> {
    const tenant = managedTenant(caller);
    const { id } = readParameters(TOKEN_ID, input);
    const [revoked] = await this.#control.query<TokenInfo>(
      `UPDATE logferry_tokens SET revoked_at = coalesce(revoked_at, now()) WHERE id = $1 AND tenant = coalesce($2, tenant) RETURNING ${COLUMNS}`,
      [id, tenant],
    );
    if (!revoked) throw new CollectorError("not_found", `There is no token ${id}.`);
    audit(caller, "A token was revoked.", { tenant: revoked.tenant, token_id: id, token_name: revoked.name });
    await this.#credentialCheck.changed();
    return revoked;
  }
}
