import { ACCOUNT_PAGE, FIRST_ADMIN, NEW_ACCOUNT } from "../../access/accounts.js";
import { LOGIN, SESSION_SECONDS } from "../../access/logins.js";
import { NEW_TOKEN } from "../../access/tokens.js";
import { readJsonBody } from "../body.js";
import { SESSION_COOKIE, setCookie } from "../cookies.js";
import type { Route } from "../route.js";

/** The routes of sessions, accounts and tokens. */
export const ACCESS_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/bootstrap",
    summary: "Whether the first admin account is still to be created, and whether there is single sign-on.",
    access: "login",
    handle: async ({ accounts, singleSignOn }) => ({
      ...(await accounts.bootstrapStatus()),
      single_sign_on: singleSignOn.isOn,
    }),
  },
  {
    method: "POST",
    url: "/api/v1/bootstrap",
    summary: "Creates the first admin account, from the collector's own machine.",
    access: "login",
    body: FIRST_ADMIN,
    handle: async ({ accounts, caller, request }) => accounts.createFirstAdmin(caller, await readJsonBody(request.raw)),
  },
  {
    method: "POST",
    url: "/api/v1/login",
    summary: "Opens a session. Its secret is set as a cookie, and also works as a token.",
    access: "login",
    body: LOGIN,
    handle: async (exchange) => {
      const session = await exchange.logins.login(exchange.caller, await readJsonBody(exchange.request.raw));
      setCookie(exchange.reply, SESSION_COOKIE, session.token, SESSION_SECONDS);
      return session;
    },
  },
  {
    method: "POST",
    url: "/api/v1/logout",
    summary: "Ends the caller's session.",
    handle: async (exchange) => {
      await exchange.logins.logout(exchange.caller);
      setCookie(exchange.reply, SESSION_COOKIE, "", 0);
      return {};
    },
  },
  {
    method: "GET",
    url: "/api/v1/session",
    summary: "Who the caller is, and what they may do.",
    handle: async ({ caller: { name, accountId, tenant, scopes, credential } }) => ({
      name,
      account_id: accountId,
      tenant,
      scopes,
      credential: credential?.kind ?? null,
    }),
  },
  {
    method: "GET",
    url: "/api/v1/logins",
    summary: "How each account's logins have gone.",
    handle: ({ logins, caller }) => logins.list(caller),
  },
  {
    method: "GET",
    url: "/api/v1/accounts",
    summary: "A page of accounts.",
    query: ACCOUNT_PAGE,
    handle: ({ accounts, caller, request }) => accounts.list(caller, request.query),
  },
  {
    method: "POST",
    url: "/api/v1/accounts",
    summary: "Creates an account.",
    body: NEW_ACCOUNT,
    handle: async ({ accounts, caller, request }) => accounts.create(caller, await readJsonBody(request.raw)),
  },
  {
    method: "POST",
    url: "/api/v1/accounts/:id/lock",
    summary: "Locks an account, and ends its sessions.",
    handle: ({ accounts, caller, request }) => accounts.lock(caller, request.params),
  },
  {
    method: "POST",
    url: "/api/v1/accounts/:id/unlock",
    summary: "Unlocks an account, and forgets its failed logins.",
    handle: ({ accounts, caller, request }) => accounts.unlock(caller, request.params),
  },
  {
    method: "DELETE",
    url: "/api/v1/accounts/:id",
    summary: "Deletes an account, and ends its sessions.",
    handle: ({ accounts, caller, request }) => accounts.delete(caller, request.params),
  },
  {
    method: "GET",
    url: "/api/v1/tokens",
    summary: "The tokens, without their secrets.",
    handle: ({ tokens, caller }) => tokens.list(caller),
  },
  {
    method: "POST",
    url: "/api/v1/tokens",
    summary: "Creates a token. Only this answer holds its secret.",
    body: NEW_TOKEN,
    handle: async ({ tokens, caller, request }) => tokens.create(caller, await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/tokens/:id",
    summary: "Revokes a token, and ends its connections.",
    handle: ({ tokens, caller, request }) => tokens.revoke(caller, request.params),
  },
];
