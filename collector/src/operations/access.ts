import { ACCOUNT_ID, ACCOUNT_PAGE, type Accounts, FIRST_ADMIN, NEW_ACCOUNT } from "../access/accounts.js";
import { LOGIN, type Logins } from "../access/logins.js";
import type { SingleSignOn } from "../access/single-sign-on/single-sign-on.js";
import { NEW_TOKEN, TOKEN_ID, type Tokens } from "../access/tokens.js";
import { operation } from "./operation.js";

/** The operations that log in and out. */
export function sessionOperations(logins: Logins) {
  return {
    "POST /login": operation({
      summary: "Opens a session. Its secret is set as a cookie, and also works as a token.",
      scope: "none",
      input: LOGIN,
      output: "Session",
      handle: (caller, input) => logins.login(caller, input),
    }),
    "POST /logout": operation({
      summary: "Ends the caller's session.",
      scope: "any",
      output: "Empty",
      handle: (caller) => logins.logout(caller).then(() => ({})),
    }),
    "GET /session": operation({
      summary: "Who the caller is, and what they may do.",
      scope: "any",
      output: "Identity",
      handle: async ({ name, accountId, tenant, scopes, credential }) => ({
        name,
        account_id: accountId,
        tenant,
        scopes: [...scopes],
        credential: credential?.kind ?? null,
      }),
    }),
    "GET /logins": operation({
      summary: "Each account's latest login and its failed attempts.",
      scope: "admin",
      output: "LoginList",
      handle: (caller) => logins.list(caller),
    }),
  };
}

/** The operations on people's accounts. */
export function accountOperations(accounts: Accounts, singleSignOn: SingleSignOn) {
  return {
    "GET /bootstrap": operation({
      summary: "Whether the first admin account is still to be created, and whether there is single sign-on.",
      scope: "none",
      output: "BootstrapStatus",
      handle: async () => ({ ...(await accounts.bootstrapStatus()), single_sign_on: singleSignOn.isOn }),
    }),
    "POST /bootstrap": operation({
      summary:
        "Creates the first admin account, from the collector's own machine. Once any credential exists, it needs the admin scope.",
      scope: "none",
      authorize: (caller) => accounts.authorizeFirstAdmin(caller),
      input: FIRST_ADMIN,
      output: "Account",
      handle: (caller, input) => accounts.createFirstAdmin(caller, input),
    }),
    "GET /accounts": operation({
      summary: "A page of accounts.",
      scope: "admin",
      input: ACCOUNT_PAGE,
      output: "AccountsPage",
      handle: (caller, input) => accounts.list(caller, input),
    }),
    "POST /accounts": operation({
      summary: "Creates an account.",
      scope: "admin",
      input: NEW_ACCOUNT,
      output: "Account",
      handle: (caller, input) => accounts.create(caller, input),
    }),
    "POST /accounts/:id/lock": operation({
      summary: "Locks an account, and ends its sessions.",
      scope: "admin",
      input: ACCOUNT_ID,
      output: "Account",
      handle: (caller, { id }) => accounts.lock(caller, id),
    }),
    "POST /accounts/:id/unlock": operation({
      summary: "Unlocks an account, and clears its failed logins.",
      scope: "admin",
      input: ACCOUNT_ID,
      output: "Account",
      handle: (caller, { id }) => accounts.unlock(caller, id),
    }),
    "DELETE /accounts/:id": operation({
      summary: "Deletes an account, and ends its sessions.",
      scope: "admin",
      input: ACCOUNT_ID,
      output: "Account",
      handle: (caller, { id }) => accounts.delete(caller, id),
    }),
  };
}

/** The operations on services' tokens. */
export function tokenOperations(tokens: Tokens) {
  return {
    "GET /tokens": operation({
      summary: "The tokens, without their secrets.",
      scope: "admin",
      output: "TokenList",
      handle: (caller) => tokens.list(caller),
    }),
    "POST /tokens": operation({
      summary: "Creates a token. Only this response contains its secret.",
      scope: "admin",
      input: NEW_TOKEN,
      output: "CreatedToken",
      handle: (caller, input) => tokens.create(caller, input),
    }),
    "DELETE /tokens/:id": operation({
      summary: "Revokes a token, and ends its connections.",
      scope: "admin",
      input: TOKEN_ID,
      output: "Token",
      handle: (caller, { id }) => tokens.revoke(caller, id),
    }),
  };
}
