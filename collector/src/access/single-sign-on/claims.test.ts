import { expect, test } from "vitest";
import { claimRules, rightsOf } from "./claims.js";

test.each([
  ["*", {}, true],
  ["email=*@example.com", { email: "a@example.com", email_verified: true }, true],
  ["email=*@example.com", { email: "a@example.com" }, false],
  ["email=*@example.com", { email: "a@example.com.evil.test", email_verified: true }, false],
  ["groups=dev", { groups: ["devs"] }, false],
  ["groups=*", {}, false],
  ["realm_access.roles=logs", { realm_access: { roles: ["logs"] } }, true],
  ["a=b,https://example.com/roles=logs", { "https://example.com/roles": ["logs"] }, true],
])("--oidc-allow %s allows %j: %s", (rules, claims, isAllowed) => {
  expect("tenant" in rightsOf({ sub: "1", ...claims }, { oidcAllow: claimRules.parse(rules) })).toBe(isAllowed);
});

test.each([undefined, ["a", "b"], "Not A Name"])(
  "a tenant claim of %j lets nobody into the operator's tenant",
  (org) => {
    expect(rightsOf({ sub: "1", org }, { oidcAllow: claimRules.parse("*"), oidcTenantClaim: "org" })).toHaveProperty(
      "refusal",
    );
  },
);

test("takes the tenant from its claim, and makes an admin only of a user whom --oidc-admin matches", () => {
  const policy = {
    oidcAllow: claimRules.parse("*"),
    oidcAdmin: claimRules.parse("groups=ops"),
    oidcTenantClaim: "org",
  };
  expect(rightsOf({ sub: "1", org: "shop", groups: ["ops"] }, policy)).toEqual({ tenant: "shop", isAdmin: true });
  expect(rightsOf({ sub: "1", org: "shop", groups: ["devs"] }, policy)).toEqual({ tenant: "shop", isAdmin: false });
});

test("--oidc-admin does not let in a user whom --oidc-allow does not match", () => {
  const policy = { oidcAllow: claimRules.parse("groups=devs"), oidcAdmin: claimRules.parse("groups=ops") };
  expect(rightsOf({ sub: "1", groups: ["ops"] }, policy)).toEqual({ refusal: expect.stringContaining("--oidc-allow") });
});

test.each(["", "groups", "groups=", "=devs", "groups=devs,ops"])("rejects the rules %j", (rules) => {
  expect(claimRules.parse(rules)).toBeUndefined();
});
