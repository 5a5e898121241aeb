// The options of single sign-on.
import { type OptionType, optionTypes } from "@logferry/logging/internal";
import { tenant } from "../access/parameter-types.js";
import { claimRules } from "../access/single-sign-on/claims.js";
import type { Flag } from "./flag.js";

/** Single sign-on with OpenID Connect. */
export interface OidcOptions {
  /** The provider, such as `https://accounts.google.com`. */
  oidcIssuer?: string;
  /** The collector's client id at the provider. */
  oidcClientId?: string;
  /** The client secret. A public client has none. */
  oidcClientSecret?: string;
  /** Default `openid profile email`. */
  oidcScopes?: string;
  /** Who may log in: users with any of these claims, such as `groups=devs`, or `*` for all of the provider's users. */
  oidcAllow?: string | readonly string[];
  /** Who is an admin, in the same form. */
  oidcAdmin?: string | readonly string[];
  /** The tenant of those who log in. Default `default`. */
  oidcTenant?: string;
  /** The claim that names each user's tenant. Use it instead of `oidcTenant`. */
  oidcTenantClaim?: string;
}

const issuer: OptionType<URL> = {
  expected: "an https address, or an http one on loopback",
  parse: (value) => {
    const url = URL.canParse(String(value)) ? new URL(String(value)) : undefined;
    const isLocal = url?.protocol === "http:" && /^(?:localhost|127\.[\d.]+|\[::1\])$/.test(url.hostname);
    return url?.protocol === "https:" || isLocal ? url : undefined;
  },
};

const { text } = optionTypes;

/** The flags of {@link OidcOptions}. */
export const OIDC_FLAGS = {
  oidcIssuer: { type: issuer, argument: "url", help: "let people log in through this OpenID Connect provider" },
  oidcClientId: { type: text, argument: "id", help: "the collector's client id at the provider" },
  oidcClientSecret: { type: { ...text, secret: () => true }, argument: "secret", help: "the client secret" },
  oidcScopes: { type: text, argument: "scopes", help: "the scopes to request (default: openid profile email)" },
  oidcAllow: {
    type: claimRules,
    argument: "claims",
    help: "who may log in, such as groups=devs or email=*@example.com, or * for all",
    repeats: true,
  },
  oidcAdmin: { type: claimRules, argument: "claims", help: "who is an admin, such as groups=ops", repeats: true },
  oidcTenant: { type: tenant, argument: "name", help: "the tenant of those who log in (default: default)" },
  oidcTenantClaim: {
    type: text,
    argument: "claim",
    help: "the claim that names each user's tenant, instead of --oidc-tenant",
  },
} satisfies Record<keyof OidcOptions, Flag<unknown>>;
