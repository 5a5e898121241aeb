// The accounts of single sign-on users, which have no password. They are looked up only by issuer and subject, so
// nobody can take over a local account by choosing its username or email address at the provider.
import type { Control } from "../../database/control.js";
import * as types from "../parameter-types.js";
import type { Session } from "../schemas.js";
import { hashSecret } from "../secrets.js";
import type { Claims } from "./claims.js";

const NAME_LENGTH = 50;
const COLUMNS = "id AS account_id, username, is_admin, tenant, locked";

const UPDATE = `
  UPDATE logferry_accounts SET tenant = $3, is_admin = $4, email = $5
  WHERE oidc_issuer = $1 AND oidc_subject = $2 RETURNING ${COLUMNS}`;

const CREATE = `
  INSERT INTO logferry_accounts (oidc_issuer, oidc_subject, tenant, is_admin, email, username, password_hash, modified_by)
  VALUES ($1, $2, $3, $4, $5, $6, '', 'single sign-on') ON CONFLICT DO NOTHING RETURNING ${COLUMNS}`;

const END_SESSIONS = `
  DELETE FROM logferry_sessions WHERE account_id IN (
    SELECT id FROM logferry_accounts WHERE oidc_issuer = $1 AND oidc_subject = $2
      AND (tenant, is_admin) IS DISTINCT FROM ($3::text, $4::boolean))`;

type LinkedAccount = Omit<Session, "token"> & { locked: boolean };

interface Rights {
  readonly tenant: string;
  readonly isAdmin: boolean;
}

/** Ends a user's sessions, unless their account already has exactly these rights. */
export async function endOutdatedSessions(control: Control, { iss, sub }: Claims, rights?: Rights): Promise<void> {
  await control.query(END_SESSIONS, [iss, sub, rights?.tenant ?? null, rights?.isAdmin ?? null]);
}

/** Returns a user's account, updated to their current rights. The first login creates it. */
export async function linkAccount(control: Control, claims: Claims, rights: Rights): Promise<LinkedAccount> {
  const values = [claims.iss, claims.sub, rights.tenant, rights.isAdmin, types.label.parse(claims.email) ?? ""];
  for (const username of usernamesFor(claims)) {
    const [known] = await control.query<LinkedAccount>(UPDATE, values);
    const [account] = known ? [known] : await control.query<LinkedAccount>(CREATE, [...values, username]);
    if (account) return account;
  }
  throw new Error("Each username that the user could have is taken.");
}

/** The preferred username, and a fallback in case that is taken. */
function usernamesFor({ iss, sub, preferred_username, email }: Claims): string[] {
  const wanted = [preferred_username, email, sub].map(types.username.parse).find(Boolean) ?? "user";
  const short = [...wanted].slice(0, NAME_LENGTH).join("");
  return [wanted, `${short}-${hashSecret(`${iss} ${sub}`).slice(0, 8)}`];
}
