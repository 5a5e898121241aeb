import assert from "node:assert/strict";
import { claimRules, rightsOf } from "../../../collector/dist/access/single-sign-on/claims.js";
import { linkAccount } from "../../../collector/dist/access/single-sign-on/linked-accounts.js";
import { parseRequest } from "../../../collector/dist/server/body.js";
import { singleSignOnRoutes } from "../../../collector/dist/server/routes/single-sign-on.js";
import { bytesOf, checkStorable, orRejection } from "./checks.js";

const POLICY = {
  oidcAllow: claimRules.parse("groups=devs,email=*@example.com"),
  oidcAdmin: claimRules.parse("realm_access.roles=logs"),
  oidcTenantClaim: "org",
};

/** An input is the JSON of what a provider says of a user, much of which that user chooses. */
export const claims = {
  seeds: [
    '{"preferred_username":"ann","groups":["devs"],"org":"acme","realm_access":{"roles":["logs"]}}',
    '{"email":"bob@example.com","email_verified":true,"org":["acme"]}',
  ],
  run: (input) =>
    orRejection(async () => {
      // openid-client has checked these two.
      const given = { ...parseRequest(bytesOf(input)), iss: "https://id.example.com", sub: "7" };
      const rights = rightsOf(given, POLICY);
      if (rights.refusal) return { outcome: rights.refusal };
      const query = async (sql, values) => {
        checkStorable(values);
        return sql.includes("INSERT") ? [{ username: values.at(-1) }] : [];
      };
      const { username } = await linkAccount({ query }, given, rights);
      return { outcome: `${rights.isAdmin} ${username === given.sub}` };
    }),
};

const PAGE = "https://logs.example.com/logferry/";

async function finish(_caller, { href, searchParams }) {
  assert(href.startsWith(PAGE), href);
  return searchParams.get("code") ? { token: "t" } : { problem: "failed" };
}

const CALLBACK = singleSignOnRoutes({ finish }, { base: PAGE }).find(({ url }) => url.endsWith("/callback"));

/** An input is the query with which a browser comes back, and on a second line the page's query from its cookie. */
export const loginCallback = {
  seeds: ["code=a&state=b\n?q=level%3Aerror&login=failed", "error=access_denied\n?view=stats", "state=\n"],
  async run(input) {
    const [query, kept = ""] = input.split("\n");
    const cookie = `logferry_login=secret.${bytesOf(kept).toString("base64url")}`;
    const sent = {};
    const request = { url: `${CALLBACK.url}?${query}`, headers: { cookie } };
    const reply = { request, status: () => reply, header: (name, value) => Object.assign(sent, { [name]: value }) };
    await CALLBACK.handle({ request, reply });

    const { origin, pathname, searchParams } = new URL(sent.location);
    assert.equal(origin + pathname, PAGE);
    assert.match(sent.location, /^[!-~]+$/, "A header cannot hold the address.");
    return { outcome: `${searchParams.get("login")} ${"+".repeat(Math.min(searchParams.size, 3))}` };
  },
};
