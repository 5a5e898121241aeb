import { TOKEN_SUBPROTOCOL } from "@logferry/telemetry/internal";
import { describe, expect, test } from "vitest";
import { Authenticator } from "./authenticator.js";

const HOST = "127.0.0.1:4318";
const APP = "https://app.example";

/** Resolves to what the authenticator passes on to the credential check. No connection is made. */
function identify(headers, { listensOn = "127.0.0.1", secured = false, lenient, from, httpVersion, ...settings } = {}) {
  const credentialCheck = {
    secured,
    identify: async (presented) => (presented.secret === "stale" ? Promise.reject(new Error("revoked")) : presented),
  };
  const request = { headers: { host: HOST, ...headers }, httpVersion, socket: { remoteAddress: from ?? "127.0.0.1" } };
  return new Authenticator(credentialCheck, listensOn, settings).identify(request, lenient);
}

describe("origins", () => {
  test.each([
    {},
    { origin: `http://${HOST}` },
    { origin: APP, "x-forwarded-host": "app.example" },
    { origin: APP, "sec-fetch-site": "same-origin" },
    { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" },
  ])("%j is not cross-origin", async (headers) => {
    expect((await identify(headers)).scopesWhileOpen).toEqual(["write", "read", "admin"]);
  });

  test.each([
    { origin: APP },
    { origin: "http://127.0.0.1:1" },
    { origin: "null" },
    { "sec-fetch-site": "cross-site", "sec-fetch-mode": "no-cors" },
    { "sec-fetch-site": "same-site", "sec-fetch-mode": "no-cors" },
  ])("%j is rejected as cross-origin", async (headers) => {
    await expect(identify(headers, { allowOrigin: ["https://other.example"] })).rejects.toThrow("--allow-origin");
  });

  test.each([APP, "*"])(
    "a page that %s allows is neither local nor an admin, and cannot use the cookie",
    async (rule) => {
      expect(await identify({ origin: APP, cookie: "logferry_session=lf_1" }, { allowOrigin: [rule] })).toMatchObject({
        location: { local: false },
        secret: undefined,
        scopesWhileOpen: ["write", "read"],
      });
    },
  );
});

describe("loopback", () => {
  test.each(["localhost:4318", "LOCALHOST", "app.localhost:80", "127.9.9.9", "[::1]:4318"])(
    "a request for %s is local",
    async (host) => expect((await identify({ host })).location.local).toBe(true),
  );

  test.each(["rebound.example", "127.0.0.1.rebound.example", "localhost.example", undefined])(
    "an open collector rejects the host %s, and a secured one treats it as remote",
    async (host) => {
      await expect(identify({ host })).rejects.toThrow("only loopback host names");
      expect((await identify({ host }, { secured: true })).location.local).toBe(false);
    },
  );

  test.each([
    [{ forwarded: "for=127.0.0.1" }, "1.1"],
    [{ via: "1.1 proxy" }, "1.1"],
    [{ "x-forwarded-for": "127.0.0.1" }, "1.1"],
    [{ "x-real-ip": "127.0.0.1" }, "1.1"],
    [{}, "1.0"],
  ])("a request with %j over HTTP/%s came through a proxy", async (headers, httpVersion) => {
    expect((await identify(headers, { httpVersion })).location).toMatchObject({ proxied: true, local: false });
  });

  test("the peer's address decides whether a request is local, whatever its Host says", async () => {
    const locationOf = async (from) => (await identify({}, { listensOn: "::", from })).location;
    expect(await locationOf("::ffff:127.0.0.1")).toEqual({ address: "127.0.0.1", proxied: false, local: true });
    expect(await locationOf("::ffff:192.0.2.1")).toEqual({ address: "192.0.2.1", proxied: false, local: false });
  });

  test("a collector on another address is open only with --insecure", async () => {
    expect((await identify({}, { listensOn: "0.0.0.0" })).scopesWhileOpen).toEqual([]);
    expect((await identify({}, { listensOn: "0.0.0.0", insecure: true })).scopesWhileOpen).toHaveLength(3);
  });
});

describe("secrets", () => {
  test.each([
    ["a bearer token", { authorization: "bearer lf_1" }],
    ["basic authentication", { authorization: `Basic ${btoa("anyone:lf_1")}` }],
    ["a subprotocol", { "sec-websocket-protocol": `logferry.v1, ${TOKEN_SUBPROTOCOL}lf_1` }],
    ["the session cookie", { cookie: "not_logferry_session=lf_2; logferry_session=lf_1" }],
    ["a token in preference to a cookie", { authorization: "Bearer lf_1", cookie: "logferry_session=lf_2" }],
  ])("reads %s", async (_what, headers) => expect((await identify(headers)).secret).toBe("lf_1"));

  test("ignores an invalid secret only when it is lenient", async () => {
    const headers = { cookie: "logferry_session=stale" };
    await expect(identify(headers)).rejects.toThrow("revoked");
    expect(await identify(headers, { lenient: true })).toMatchObject({ secret: undefined });
  });
});
