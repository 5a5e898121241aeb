import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import Provider from "oidc-provider";

export const CLIENT = { client_id: "logferry", client_secret: "s3cret+/=" };

/**
 * A real provider, on another site than the collector's 127.0.0.1. It requires PKCE. Its login page has a link for each
 * of `users`, which are claims by subject, and which a test may change.
 */
export async function startProvider(users, callbackUrl) {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://localhost:${server.address().port}`;
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [callbackUrl] }],
    pkce: { required: () => true },
    claims: { profile: ["preferred_username", "groups", "org"], email: ["email", "email_verified"] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...users[sub] }) }),
    features: { devInteractions: { enabled: false } },
    jwks: { keys: [generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" })] },
    cookies: { keys: ["for tests"] },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  });
  const serveProvider = provider.callback();
  server.on("request", async (request, response) => {
    if (!request.url.startsWith("/interaction/")) return serveProvider(request, response);
    const accountId = new URL(request.url, issuer).searchParams.get("as");
    const links = Object.keys(users).map((sub) => `<p><a href="?as=${sub}">${sub}</a>`);
    if (!accountId) return response.writeHead(200, { "content-type": "text/html" }).end(links.join(""));
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope("openid profile email");
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  return { issuer, close: () => server.close().closeAllConnections() };
}
