import { CollectorError } from "@logferry/telemetry";
import type { Control } from "../database/control.js";
import { count, duration, optional, required, uuid, type ValuesOf, word } from "../parameters/parameters.js";
import { audit } from "./audit.js";
import { type Caller, managedTenant, SCOPES, tenantOfNewCredential } from "./caller.js";
import type { CredentialCheck } from "./credential-check.js";
import * as types from "./parameter-types.js";
import type { CreatedToken, TokenInfo } from "./schemas.js";
import { hashSecret, newSecret } from "./secrets.js";

/** The parameters of a new token. */
export const NEW_TOKEN = {
  scope: required(word(SCOPES), "Required. What it allows: write, read or admin."),
  tenant: optional(types.tenant, "Its tenant. Default: the creator's."),
  name: optional(types.label, "What it is for."),
  expires_in: optional(duration, "How long it lasts, such as 90d. Default: until it is revoked."),
  max_records_per_second: optional(count(1, 10 ** 9), "Its own rate limit. Default: the collector's."),
};

/** The parameter that names a token. */
export const TOKEN_ID = { id: required(uuid, "The token's id.") };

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

  async create(caller: Caller, input: ValuesOf<typeof NEW_TOKEN>): Promise<CreatedToken> {
    const { scope, name = "", expires_in, max_records_per_second, ...wanted } = input;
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

  async revoke(caller: Caller, id: string): Promise<TokenInfo> {
    const tenant = managedTenant(caller);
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
