import { type OptionType } from "../../logging/internal.js";
/** Single sign-on with OpenID Connect. */
export interface OidcOptions {
    /** The provider, such as `https://accounts.google.com`. */
    oidcIssuer?: string;
    /** The collector's id at the provider. */
    oidcClientId?: string;
    /** Its secret, unless it is a public client. */
    oidcClientSecret?: string;
    /** Default `openid profile email`. */
    oidcScopes?: string;
    /** Who may log in: those with any of some claims, such as `groups=devs`, or `*` for all of the provider's users. */
    oidcAllow?: string | readonly string[];
    /** Who is an admin, in the same form. */
    oidcAdmin?: string | readonly string[];
    /** The tenant of those who log in. Default `default`. */
    oidcTenant?: string;
    /** The claim that names each user's tenant, in its place. */
    oidcTenantClaim?: string;
}
/** The flags of {@link OidcOptions}. */
export declare const OIDC_FLAGS: {
    oidcIssuer: {
        type: OptionType<URL>;
        argument: string;
        help: string;
    };
    oidcClientId: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    oidcClientSecret: {
        type: {
            expected: string;
            parse(value: unknown): string | undefined;
            secret: () => true;
        };
        argument: string;
        help: string;
    };
    oidcScopes: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    oidcAllow: {
        type: OptionType<import("../access/single-sign-on/claims.js").ClaimRule[]>;
        argument: string;
        help: string;
        repeats: true;
    };
    oidcAdmin: {
        type: OptionType<import("../access/single-sign-on/claims.js").ClaimRule[]>;
        argument: string;
        help: string;
        repeats: true;
    };
    oidcTenant: {
        type: import("../parameters/parameters.js").ParameterType<string>;
        argument: string;
        help: string;
    };
    oidcTenantClaim: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
};
