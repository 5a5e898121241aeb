// What a provider's claims say of a user: whether they get in, to which tenant, and whether as an admin.
import { type OptionType, optionTypes } from "@logferry/logging/internal";
import { memberOf } from "../../values/json.js";
import { DEFAULT_TENANT } from "../caller.js";
import { tenant as tenantType } from "../parameter-types.js";

/** All that a provider says of a user. */
export type Claims = Readonly<Record<string, unknown>> & { readonly iss: string; readonly sub: string };

/** A claim and the value that it must have. A value that begins with `*` stands for any that ends as it does. */
export interface ClaimRule {
  readonly claim: string;
  readonly value: string;
}

/** The operator's rules. */
export interface Policy {
  readonly oidcAllow?: readonly ClaimRule[];
  readonly oidcAdmin?: readonly ClaimRule[];
  readonly oidcTenant?: string;
  readonly oidcTenantClaim?: string;
}

/** Rules of which any one is enough. */
export const claimRules: OptionType<ClaimRule[]> = {
  expected: "claims such as groups=devs or email=*@example.com, with commas between, or *",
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
  const holds = (rule: ClaimRule) => valuesOf(claims, rule.claim).some((value) => matches(value, rule.value));
  if (!oidcAllow.some(holds)) return { refusal: "No rule of --oidc-allow holds." };
  const [named, ...others] = oidcTenantClaim ? valuesOf(claims, oidcTenantClaim) : [oidcTenant];
  // There is no fallback, since the default tenant is the operator's.
  const tenant = others.length === 0 ? tenantType.parse(named) : undefined;
  if (!tenant) return { refusal: `The claim ${oidcTenantClaim} does not name one tenant.` };
  return { tenant, isAdmin: oidcAdmin.some(holds) };
}

function matches(value: string, wanted: string): boolean {
  return wanted.startsWith("*") ? value.endsWith(wanted.slice(1)) : value === wanted;
}

/** A claim's values, by its name or by a path such as `realm_access.roles`. */
function valuesOf(claims: Claims, name: string): string[] {
  // With many providers, anyone can give any address as their own.
  if (name === "email" && claims.email_verified !== true && claims.email_verified !== "true") return [];
  const found = memberOf(claims, name) ?? name.split(".").reduce(memberOf, claims);
  return [found].flat().flatMap((value) => (value === undefined || typeof value === "object" ? [] : String(value)));
}
