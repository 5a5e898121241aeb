import { execFileSync } from "node:child_process";
import { request as httpRequest } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { makeLogger } from "@logferry/logging";
import { expect, test } from "vitest";
import { PASSWORD, secure } from "../support/access.js";
import { allEntries, logferry, serve, sharedPostgres } from "../support/collector.js";
import { temporaryFolder } from "../support/files.js";
import { frame, openStream } from "../support/frames.js";
import { streamingTo } from "../support/telemetry.js";

const postgres = sharedPostgres();
const ADMIN = { username: "root", password: PASSWORD };

async function collectorWith(...args) {
  const collector = await serve(["--database-url", await postgres.createDatabase(), ...args]);
  const url = collector.url.replace("0.0.0.0", "127.0.0.1");
  // Not fetch, which may not set Host.
  const call = (method, path, headers, json) =>
    new Promise((resolve) =>
      httpRequest(url + path, { method, headers }, (response) => resolve(response.resume())).end(JSON.stringify(json)),
    );
  return { ...collector, url, call, status: async (...request) => (await call(...request)).statusCode };
}

test("keeps other sites' pages away from an open collector", async () => {
  const { url, status } = await collectorWith();
  const { host } = new URL(url);
  const cases = [
    [{}, 200],
    [{ host: host.replace("127.0.0.1", "localhost") }, 200],
    [{ origin: url }, 200],
    [{ origin: "http://evil.example" }, 403],
    [{ origin: "http://127.0.0.1:1" }, 403],
    [{ origin: "null" }, 403],
    [{ "sec-fetch-site": "cross-site", "sec-fetch-mode": "no-cors" }, 403],
    [{ host: "rebound.example", origin: "http://rebound.example" }, 403],
    [{ host: "127.0.0.1.rebound.example" }, 403],
  ];
  for (const [headers, expected] of cases) {
    const upgraded = await openStream(url, { headers }).then(
      () => 200,
      ({ message }) => Number(message.slice(-3)),
    );
    const statuses = [
      await status("GET", "/api/v1/logs", headers),
      await status("POST", "/api/v1/logs", headers, { body: "m" }),
      upgraded,
    ];
    expect([headers, ...statuses]).toEqual([headers, expected, expected, expected]);
  }
});

test("allows the origins of --allow-origin, but not as admins", async () => {
  const origin = "https://app.example";
  const { call, status } = await collectorWith("--allow-origin", origin, "--allow-origin", "https://other.example");
  expect((await call("OPTIONS", "/api/v1/logs", { origin })).headers).toMatchObject({
    "access-control-allow-origin": origin,
    "access-control-allow-headers": expect.stringContaining("authorization"),
  });
  expect(await status("POST", "/api/v1/logs", { origin }, { body: "m" })).toBe(200);
  expect(await status("POST", "/api/v1/tokens", { origin }, { scope: "admin" })).toBe(403);
  expect(await status("POST", "/api/v1/bootstrap", { origin }, ADMIN)).toBe(403);
});

test("creates no first credentials through a proxy, and only one first admin for concurrent requests", async () => {
  const { url, status } = await collectorWith();
  for (const headers of [{ "x-forwarded-for": "127.0.0.1" }, { forwarded: "for=127.0.0.1" }, { via: "1.1 proxy" }]) {
    expect(await status("POST", "/api/v1/bootstrap", headers, ADMIN)).toBe(403);
    expect(await status("POST", "/api/v1/accounts", headers, { ...ADMIN, is_admin: true })).toBe(403);
    expect(await status("POST", "/api/v1/tokens", headers, { scope: "admin" })).toBe(403);
  }
  expect(await status("POST", "/api/v1/bootstrap", { via: "1.1 proxy" }, { username: "no password" })).toBe(403);
  const bare = connect(new URL(url).port, "127.0.0.1");
  bare.write('POST /api/v1/tokens HTTP/1.0\r\nHost: 127.0.0.1\r\nContent-Length: 17\r\n\r\n{"scope":"admin"}');
  expect(await text(bare)).toContain("not through a proxy");
  const statuses = await Promise.all(
    ["a", "b", "c"].map((username) => status("POST", "/api/v1/bootstrap", {}, { ...ADMIN, username })),
  );
  expect(statuses.filter((code) => code === 200)).toHaveLength(1);
});

test("revokes the access of an anonymous connection when it is secured", async () => {
  const { url } = await collectorWith();
  const { ask } = await openStream(url);
  expect((await ask(frame(0x5010))).flags).toBe(0);
  await secure(url);
  expect((await ask(frame(0x5010))).body.code).toBe("unauthenticated");
});

test("requires credentials on another address, until the machine itself creates an admin", async () => {
  const { url, status, output } = await collectorWith("--host", "0.0.0.0");
  expect([await status("GET", "/api/v1/logs"), await status("GET", "/healthz", { host: "logs.example" })]).toEqual([
    401, 200,
  ]);
  await expect.poll(() => output.stderr).toContain("logferry token create");
  expect(await status("POST", "/api/v1/bootstrap", { host: "logs.example" }, ADMIN)).toBe(403);
  expect(await logferry(["account", "create", "root", "--admin", "--url", url], { input: PASSWORD })).toMatchObject({
    code: 0,
  });
  expect(await status("POST", "/api/v1/login", { host: "logs.example" }, ADMIN)).toBe(200);
});

test("runs open on another address with --insecure, but hands out no credentials there", async () => {
  const { status } = await collectorWith("--host", "0.0.0.0", "--insecure");
  expect(await status("GET", "/api/v1/logs", { host: "logs.example" })).toBe(200);
  expect(await status("POST", "/api/v1/tokens", { host: "logs.example" }, { scope: "admin" })).toBe(403);
});

test("serves TLS to the clients that trust its CA", async () => {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(temporaryFolder(), name));
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject], {
    stdio: "pipe",
  });
  const { url } = await collectorWith("--tls-cert", cert, "--tls-key", key);
  expect(url).toMatch(/^https:/);
  const token = (await logferry(["token", "create", "--scope", "admin", "--url", url, "--ca", cert])).stdout.trim();
  const { streaming, filter } = streamingTo(url, { ca: cert, token });
  makeLogger("app").info("over TLS");
  await streaming.flush();
  expect(await allEntries(url, filter, { ca: cert, token })).toHaveLength(1);
  await expect(allEntries(url, filter, { token })).rejects.toThrow(/self-signed certificate.*LOGFERRY_CA/);
  expect((await logferry(["serve", "--tls-cert", key, "--tls-key", key])).stderr).toMatch(/^Cannot use TLS with/);
});
