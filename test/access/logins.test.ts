import { createHmac } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { apiOf, createAccount, PASSWORD, secure } from "../support/access.js";
import { allEntries, query, sharedCollector } from "../support/collector.js";
import { databaseUrlOf } from "../support/database.js";
import { range } from "../support/files.js";
import { request } from "../support/http.js";

const collector = sharedCollector();
const REMOTE = { "x-forwarded-for": "203.0.113.9" };
const root = {};
const sql = (statement) => query(databaseUrlOf(collector.dataDir), statement);
const logIn = (username, password, headers) =>
  request(`${collector.url}/api/v1/login`, { json: { username, password }, headers });
const letTimePass = (time) => sql(`UPDATE logferry_login_failures SET last_at = last_at - INTERVAL '${time}'`);

beforeAll(async () => void Object.assign(root, await secure(collector.url)));

test("keeps a session in a cookie that scripts and other sites cannot use, until the logout", async () => {
  await createAccount(root.admin, "ann");
  const { headers } = await logIn("ann", PASSWORD, { cookie: "logferry_session=stale" });
  expect(headers["set-cookie"]).toMatch(/^logferry_session=lf_\w+;.*HttpOnly; SameSite=Strict$/);
  const cookie = `other=1; ${headers["set-cookie"].split(";")[0]}`;
  const call = (method, path, more) =>
    request(`${collector.url}/api/v1/${path}`, { method, headers: { cookie, ...more } });
  expect((await call("GET", "session")).body).toMatchObject({ name: "ann", scopes: ["write", "read"] });
  expect((await call("GET", "tokens")).status).toBe(403);
  expect((await call("POST", "logout", { origin: "http://evil.example" })).status).toBe(403);
  expect((await call("POST", "logout")).status).toBe(200);
  expect((await call("GET", "session")).status).toBe(401);
});

test.each(["boss", "nobody"])(
  "slows and then locks remote guesses at %s, whether or not it exists",
  async (username) => {
    if (username === "boss") await createAccount(root.admin, username, { is_admin: true });
    const burst = await Promise.all(range(5).map(() => logIn(username, "guess", REMOTE)));
    expect(burst.map(({ status }) => status).sort()).toEqual([401, 401, 401, 429, 429]);
    for (const _ of range(7)) {
      await letTimePass("65 seconds");
      expect((await logIn(username, "guess", REMOTE)).status).toBe(401);
    }
    await letTimePass("10 minutes");
    expect(await logIn(username, PASSWORD, REMOTE)).toMatchObject({
      status: 429,
      body: { message: expect.stringContaining("is locked") },
    });
  },
);

test("lets an admin whom remote guesses have locked out log in from the machine itself, and from anywhere after a while", async () => {
  await createAccount(root.admin, "last", { is_admin: true });
  await logIn("last", "guess", REMOTE);
  await sql("UPDATE logferry_login_failures SET failures = 10, last_at = now()");
  expect((await root.admin("GET", "logins")).body.logins).toContainEqual(
    expect.objectContaining({ username: "last", locked: true }),
  );
  expect([(await logIn("last", PASSWORD, REMOTE)).status, (await logIn("last", PASSWORD)).status]).toEqual([429, 200]);
  await letTimePass("16 minutes");
  expect((await logIn("last", PASSWORD, REMOTE)).status).toBe(200);
});

test("requires an account's TOTP code after its password, and accepts each code once", async () => {
  // RFC 6238's secret, "12345678901234567890".
  await createAccount(root.admin, "two", { totp_secret: "gezd gnbv gy3t qojq gezd gnbv gy3t qojq" });
  const code = (steps) => {
    const counter = Buffer.from((Math.floor(Date.now() / 30_000) + steps).toString(16).padStart(16, "0"), "hex");
    const digest = createHmac("sha1", "12345678901234567890").update(counter).digest();
    return String((digest.readUInt32BE(digest[19] & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
  };
  const statuses = [];
  const now = code(0);
  for (const typed of [PASSWORD, PASSWORD + code(5), PASSWORD + now, PASSWORD + now])
    statuses.push((await logIn("two", typed)).status);
  expect(statuses).toEqual([401, 401, 200, 401]);
});

test("audits logins, failures and admin actions in their tenant, and keeps no secret anywhere", async () => {
  const { id } = await createAccount(root.admin, "eve", { tenant: "acme", is_admin: true, password: "secret-one" });
  const tooShort = await root.admin("POST", "accounts", { username: "x", password: "secret" });
  const unreadable = await request(`${collector.url}/api/v1/login`, { body: '{"password":"secret-two' });
  await logIn("eve", "secret-three");
  await logIn("secret-four", "typed in the wrong field");
  const { token } = (await logIn("eve", "secret-one")).body;
  const created = await apiOf(collector.url, token)("POST", "tokens", { scope: "read" });
  await root.admin("POST", `accounts/${id}/lock`);

  const audited = () => allEntries(collector.url, { component: "logferry.audit" }, { token: created.body.token });
  await expect
    .poll(async () => (await audited()).map(({ message, attributes }) => `${attributes.actor}: ${message}`))
    .toEqual([
      "token root: An account was created.",
      "anonymous: A login failed.",
      "eve: An account logged in.",
      "eve: A token was created.",
      "token root: An account was locked.",
    ]);
  const tables = [
    "telemetry_logs",
    "logferry_accounts",
    "logferry_tokens",
    "logferry_sessions",
    "logferry_login_failures",
  ];
  const stored = await Promise.all(tables.map((table) => sql(`SELECT row::text FROM ${table} row`)));
  expect(JSON.stringify([stored, tooShort, unreadable, collector.output])).not.toMatch(/secret\b|lf_[0-9a-f]{48}/);
  expect(JSON.stringify(stored)).toContain("scrypt$32768$8$3$");
});
