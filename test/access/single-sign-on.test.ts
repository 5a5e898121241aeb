import { beforeAll, expect, test } from "vitest";
import { apiOf, createAccount, PASSWORD } from "../support/access.js";
import { sharedBrowser } from "../support/browser.js";
import { COMMAND, launchCollector, logferry, sharedPostgres, unusedUrl } from "../support/collector.js";
import { launch } from "../support/processes.js";
import { CLIENT, startProvider } from "./oidc-provider.js";

const postgres = sharedPostgres();
const browserTest = sharedBrowser();
const users = {
  boss: { preferred_username: "boss", groups: ["devs", "ops"], org: "default" },
  impostor: {
    preferred_username: "ANN",
    email: "ann@example.com",
    email_verified: true,
    groups: ["devs"],
    org: "shop",
  },
  outsider: { preferred_username: "out", groups: ["sales"], org: "shop" },
};
let url = "";
let admin = apiOf(url);

beforeAll(async () => {
  const databaseUrl = await postgres.createDatabase();
  url = await unusedUrl();
  const provider = await startProvider(users, `${url}/api/v1/oidc/callback`);
  const registration = [
    "--oidc-issuer",
    provider.issuer,
    "--oidc-client-id",
    CLIENT.client_id,
    "--oidc-client-secret",
    CLIENT.client_secret,
  ];
  const policy = ["--oidc-allow", "groups=devs", "--oidc-admin", "groups=ops", "--oidc-tenant-claim", "org"];
  const collector = await launchCollector([
    "--port",
    new URL(url).port,
    "--database-url",
    databaseUrl,
    ...registration,
    ...policy,
  ]);
  expect((await apiOf(url)("GET", "logs")).status).toBe(401);
  const { stdout } = await launch(process.execPath, [
    COMMAND,
    "token",
    "create",
    "--scope",
    "admin",
    "--database-url",
    databaseUrl,
  ]).ended;
  admin = apiOf(url, stdout.trim());
  await createAccount(admin, "ann", { email: "ann@example.com", is_admin: true });
  return () => collector.stop().then(provider.close);
});

/** Logs in with no cookies, and returns the session's secret if there is one. */
async function logIn(page, subject) {
  await page.context().clearCookies();
  await page.goto(`${url}/?view=stats&q=level%3Aerror`);
  await page.getByRole("button", { name: "Log in with single sign-on" }).click();
  await page.getByRole("link", { name: subject }).click();
  await page.getByRole("button", { name: "Log out" }).or(page.getByRole("alert")).waitFor();
  return (await page.context().cookies(url)).find(({ name }) => name === "logferry_session")?.value;
}

const sessionOf = async (token) => (await apiOf(url, token)("GET", "session")).body;

browserTest("makes an account at the first login, whose rights follow the claims", async (page) => {
  const first = await logIn(page, "boss");
  expect(page.url()).toBe(`${url}/?view=stats&q=level%3Aerror`);
  const { account_id, ...session } = await sessionOf(first);
  expect(session).toMatchObject({ name: "boss", tenant: "default", scopes: ["write", "read", "admin"] });

  users.boss = { preferred_username: "renamed", groups: "devs", org: "shop" };
  const second = await logIn(page, "boss");
  expect(await sessionOf(second)).toMatchObject({ account_id, tenant: "shop", scopes: ["write", "read"] });
  expect(await sessionOf(first)).toMatchObject({ code: "unauthenticated" });

  await admin("POST", `accounts/${account_id}/lock`);
  expect([await logIn(page, "boss"), await page.getByRole("alert").textContent()]).toEqual([
    undefined,
    expect.stringContaining("locked"),
  ]);
});

browserTest("gives a user who has a local account's name and address an account of their own", async (page) => {
  const { name, ...session } = await sessionOf(await logIn(page, "impostor"));
  expect([name, session]).toMatchObject([
    expect.stringMatching(/^ANN-[0-9a-f]{8}$/),
    { tenant: "shop", scopes: ["write", "read"] },
  ]);
  const login = (username) => apiOf(url)("POST", "login", { username, password: PASSWORD });
  expect([(await login("ann")).body, (await login(name)).status]).toMatchObject([
    { is_admin: true, tenant: "default" },
    401,
  ]);
});

browserTest(
  "refuses a user whom no rule allows, and a callback that is replayed or is another browser's",
  async (page) => {
    const callback = page.waitForRequest(/oidc\/callback/);
    expect([await logIn(page, "outsider"), await page.getByRole("alert").textContent()]).toEqual([
      undefined,
      expect.stringContaining("no access"),
    ]);
    expect((await admin("GET", "accounts")).body.accounts.map(({ username }) => username)).not.toContain("out");

    const own = (await (await callback).allHeaders()).cookie;
    const others = (await fetch(`${url}/api/v1/oidc/login`, { redirect: "manual" })).headers
      .getSetCookie()[0]
      .split(";")[0];
    for (const [cookie, problem] of [
      [own, "failed"],
      [others, "expired"],
      ["", "expired"],
    ]) {
      const { headers } = await fetch((await callback).url(), { headers: { cookie }, redirect: "manual" });
      expect([
        new URL(headers.get("location")).searchParams.get("login"),
        headers.get("set-cookie").includes("session"),
      ]).toEqual([problem, false]);
    }
  },
);

test("does not start without --oidc-allow", async () => {
  const { stderr } = await logferry([
    "serve",
    "--port",
    "0",
    "--oidc-issuer",
    "http://127.0.0.1:1",
    "--oidc-client-id",
    "a",
  ]);
  expect(stderr).toContain("Say who may log in");
});
