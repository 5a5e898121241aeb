import { type OptionType } from "../../../logging/internal.js";
/** All that a provider says of a user. */
export type Claims = Readonly<Record<string, unknown>> & {
    readonly iss: string;
    readonly sub: string;
};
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
export declare const claimRules: OptionType<ClaimRule[]>;
/** A user's rights, or why they have none. */
export declare function rightsOf(claims: Claims, policy: Policy): {
    tenant: string;
    isAdmin: boolean;
} | {
    refusal: string;
};
