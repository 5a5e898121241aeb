// The response schemas of accounts, sessions and tokens.
import { z } from "zod";
import { storedTime, uuid } from "../values/schemas.js";
import { SCOPES } from "./caller.js";

/** An account, without its secrets. */
export type Account = z.input<typeof account>;

/** The schema of {@link Account}. */
export const account = z.object({
  id: uuid,
  username: z.string(),
  email: z.string(),
  is_admin: z.boolean(),
  tenant: z.string(),
  locked: z.boolean(),
  version: z.int().describe("Goes up by one each time the account is locked or unlocked."),
  modified_by: z.string(),
  created_at: storedTime,
  oidc_issuer: z.string().nullable().describe("The provider through which it logs in, or null if it has a password."),
});

/** A successful login. */
export type Session = z.input<typeof session>;

/** The schema of {@link Session}. */
export const session = z.object({
  account_id: uuid,
  username: z.string(),
  is_admin: z.boolean(),
  tenant: z.string(),
  token: z.string().describe("The session's secret, which also works as a token."),
});

/** An account's latest login and its failed attempts. */
export type LoginInfo = z.input<typeof loginInfo>;

/** The schema of {@link LoginInfo}. */
export const loginInfo = z.object({
  account_id: uuid,
  username: z.string(),
  last_login: storedTime.nullable(),
  last_ip: z.string().nullable(),
  last_attempt_ip: z.string().nullable(),
  failed_logins: z.int(),
  locked: z.boolean().describe("Locked by an admin, or by failed logins."),
  online: z.boolean().describe("Whether it has a session."),
});

/** A token, without its secret. */
export type TokenInfo = z.input<typeof tokenInfo>;

/** The schema of {@link TokenInfo}. */
export const tokenInfo = z.object({
  id: uuid,
  name: z.string(),
  scope: z.enum(SCOPES),
  tenant: z.string(),
  max_records_per_second: z.int().nullable(),
  created_by: z.string(),
  created_at: storedTime,
  expires_at: storedTime.nullable(),
  revoked_at: storedTime.nullable(),
});

/** A token that has just been created. */
export type CreatedToken = z.input<typeof createdToken>;

/** The schema of {@link CreatedToken}. */
export const createdToken = tokenInfo.extend({
  token: z.string().describe("The secret. No other response contains it."),
  is_first: z.boolean().describe("Whether it is the first credential, so that every request needs one from now on."),
});

/** The schema of who a caller is, and what they may do. */
export const identity = z.object({
  name: z.string(),
  account_id: uuid.nullable(),
  tenant: z.string(),
  scopes: z.array(z.enum(SCOPES)),
  credential: z.enum(["token", "session"]).nullable(),
});

/** The schema of how people can log in. */
export const bootstrapStatus = z.object({
  is_in_bootstrap_mode: z.boolean().describe("Whether the first admin account is still to be created."),
  message: z.string(),
  single_sign_on: z.boolean(),
});
