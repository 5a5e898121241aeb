import { onTestFinished } from "vitest";
import { CLIENT, startProvider } from "../../access/oidc-provider.js";
import { apiOf } from "../../support/access.js";

// It stands in links and redirects, so that those hold no port. Nothing connects to it.
const PUBLIC_URL = "http://logs.invalid";

const MAX_REDIRECTS = 10;

/** Starts an OpenID Connect provider with one user. Returns its `issuer`, and the `flags` that connect a collector. */
export async function startSingleSignOn(subject, claims) {
  const { issuer, close } = await startProvider({ [subject]: claims }, `${PUBLIC_URL}/api/v1/oidc/callback`);
  onTestFinished(close);
  const client = ["--oidc-client-id", CLIENT.client_id, "--oidc-client-secret", CLIENT.client_secret];
  return { issuer, flags: ["--public-url", PUBLIC_URL, "--oidc-issuer", issuer, ...client, "--oidc-allow", "*"] };
}

/** Logs the provider's user in by following the redirects, as a browser would, and returns their session. */
export async function logInThroughProvider(deployment, subject) {
  const cookies = new Map();
  let url = new URL(`${deployment.url}/api/v1/oidc/login`);
  for (let redirects = 0; !cookies.has("logferry_session"); redirects++) {
    if (url.pathname.startsWith("/interaction/")) url.searchParams.set("as", subject);
    const cookie = Array.from(cookies, ([name, value]) => `${name}=${value}`).join("; ");
    const response = await fetch(url, { redirect: "manual", headers: { cookie } });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      cookies.set(name, value);
    }
    const location = response.headers.get("location");
    if (!location || redirects === MAX_REDIRECTS) throw new Error(`The login stopped at ${url}.`);
    url = new URL(location.replace(PUBLIC_URL, deployment.url), url);
  }
  return (await apiOf(deployment.url, cookies.get("logferry_session"))("GET", "session")).body;
}
