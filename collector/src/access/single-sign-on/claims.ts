// Maps an OpenID Connect user's claims to their rights: whether they may log in, to which tenant, and whether as an
// admin.
import { type OptionType, optionTypes } from "@logferry/logging/internal";
import { memberOf } from "../../values/json.js";
import { DEFAULT_TENANT } from "../caller.js";
import { tenant as tenantType } from "../parameter-types.js";

/** The claims that a provider makes about a user. */
export type Claims = Readonly<Record<string, unknown>> & { readonly iss: string; readonly sub: string };

/** A claim and the value that it must have. A leading `*` in the value matches any prefix. */
export interface ClaimRule {
  readonly claim: string;
  readonly value: string;
}

/** The flags that decide who may log in, and with which rights. */
export interface Policy {
  readonly oidcAllow?: readonly ClaimRule[];
  readonly oidcAdmin?: readonly ClaimRule[];
  readonly oidcTenant?: string;
  readonly oidcTenantClaim?: string;
}

/** The option type of a list of rules, of which any one must match. */
export const claimRules: OptionType<ClaimRule[]> = {
  expected: "claims such as groups=devs or email=*@example.com, separated by commas, or *",
  parse: (written) => {
    const rules: ClaimRule[] = [];
    for (const rule of optionTypes.names.parse(written) ?? []) {
      const [, claim, value] = /^([^=]+)=(.+)$/.exec(rule === "*" ? "sub=*" : rule) ?? [];
      if (!claim || !value) return undefined;
      rules.push({ claim, value });
    }
    return rules.length > 0 ? rules : undefined;
  },
};

/** A user's rights, or why they have none. */
export function rightsOf(claims: Claims, policy: Policy): { tenant: string; isAdmin: boolean } | { refusal: string } {
  const { oidcAllow = [], oidcAdmin = [], oidcTenant = DEFAULT_TENANT, oidcTenantClaim } = policy;
  const applies = (rule: ClaimRule) => valuesOf(claims, rule.claim).some((value) => matches(value, rule.value));
  if (!oidcAllow.some(applies)) return { refusal: "No rule of --oidc-allow matches." };
  const [named, ...others] = oidcTenantClaim ? valuesOf(claims, oidcTenantClaim) : [oidcTenant];
  // There is no fallback, since the default tenant is the operator's.
  const tenant = others.length === 0 ? tenantType.parse(named) : undefined;
  if (!tenant) return { refusal: `The claim ${oidcTenantClaim} does not name one tenant.` };
  return { tenant, isAdmin: oidcAdmin.some(applies) };
}

function matches(value: string, wanted: string): boolean {
  return wanted.startsWith("*") ? value.endsWith(wanted.slice(1)) : value === wanted;
}

/** A claim's values, by its name or by a path such as `realm_access.roles`. */
function valuesOf(claims: Claims, name: string): string[] {
  // Many providers let a user enter any email address, so only a verified one counts.
  if (name === "email" && claims.email_verified !== true && claims.email_verified !== "true") return [];
  const found = memberOf(claims, name) ?? name.split(".").reduce(memberOf, claims);
  return [found].flat().flatMap((value) => (value === undefined || typeof value === "object" ? [] : String(value)));
}
