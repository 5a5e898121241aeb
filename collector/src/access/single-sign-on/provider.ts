// OpenID Connect's code flow with PKCE, through openid-client.
import * as oidc from "openid-client";
import type { Claims } from "./claims.js";

const TIMEOUT_SECONDS = 10;

/** How the collector is registered at a provider. */
export interface Registration {
  readonly issuer: URL;
  readonly clientId: string;
  readonly clientSecret: string | undefined;
  readonly scopes: string;
}

/** The random values that tie the end of a login to its start. */
export interface Attempt {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
}

/** A provider whose endpoints are known. */
export interface Provider {
  /** Where to send the browser. */
  loginUrl(callbackUrl: string, attempt: Attempt): Promise<string>;
  /** Validates the callback, redeems its code, and returns the user's claims. */
  claimsOf(callback: URL, attempt: Attempt): Promise<Claims>;
}

/** Fetches a provider's endpoints through OpenID Connect discovery. */
export async function discover({ issuer, clientId, clientSecret, scopes }: Registration): Promise<Provider> {
  const configuration = await oidc.discovery(issuer, clientId, undefined, authenticationBy(clientSecret), {
    timeout: TIMEOUT_SECONDS,
    // --oidc-issuer accepts http only for a loopback address.
    execute: issuer.protocol === "http:" ? [oidc.allowInsecureRequests] : [],
  });
  return {
    async loginUrl(callbackUrl, { state, nonce, verifier }) {
      return oidc.buildAuthorizationUrl(configuration, {
        redirect_uri: callbackUrl,
        scope: [...new Set(["openid", ...scopes.split(/[\s,]+/)])].join(" "),
        state,
        nonce,
        code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
        code_challenge_method: "S256",
      }).href;
    },
    async claimsOf(callback, { state, nonce, verifier }) {
      const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
      const tokens = await oidc.authorizationCodeGrant(configuration, callback, checks);
      // With an expected nonce, the grant fails unless there is an ID token.
      const claims = tokens.claims() as oidc.IDToken;
      if (!configuration.serverMetadata().userinfo_endpoint) return claims;
      // Many providers leave the profile and the groups out of the ID token.
      return { ...(await oidc.fetchUserInfo(configuration, tokens.access_token, claims.sub)), ...claims };
    },
  };
}

/** Sends the secret in the body if the provider supports that, since providers differ in how they decode the header. */
function authenticationBy(secret: string | undefined): oidc.ClientAuth {
  if (secret === undefined) return oidc.None();
  return (server, ...request) => {
    const takesBody = server.token_endpoint_auth_methods_supported?.includes("client_secret_post");
    return (takesBody ? oidc.ClientSecretPost : oidc.ClientSecretBasic)(secret)(server, ...request);
  };
}
