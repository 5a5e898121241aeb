import { expect, test } from "vitest";
import { anonymous, managedTenant, OPERATOR, SCOPES, tenantOfNewCredential, tenantOfNewRule } from "./caller.js";

const REMOTE = { address: "192.0.2.1", proxied: false, local: false };
const adminOf = (tenant) => ({ ...OPERATOR, tenant, credential: { kind: "token" }, location: REMOTE });

test("an admin of the default tenant manages every tenant, and any other admin only their own", () => {
  expect([managedTenant(adminOf("default")), managedTenant(adminOf("acme"))]).toEqual([null, "acme"]);
  expect(() => managedTenant({ ...adminOf("acme"), scopes: ["read", "write"] })).toThrow("needs the admin scope");
});

test.each([
  ["rule", tenantOfNewRule],
  ["credential", tenantOfNewCredential],
])("only an admin of the default tenant can create a %s in another tenant", (_what, tenantOf) => {
  expect([tenantOf(adminOf("acme")), tenantOf(adminOf("default"), "acme")]).toEqual(["acme", "acme"]);
  expect(() => tenantOf(adminOf("acme"), "default")).toThrow("for another tenant");
});

test("an open collector creates credentials only for a caller on its own machine", () => {
  expect(tenantOfNewCredential(anonymous(OPERATOR.location, SCOPES))).toBe("default");
  expect(() => tenantOfNewCredential(anonymous(REMOTE, SCOPES))).toThrow("only on the collector's machine");
});
