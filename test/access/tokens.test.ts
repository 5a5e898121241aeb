import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { makeLogger } from "@logferry/logging";
import { beforeAll, expect, test, vi } from "vitest";
import { apiOf, createAccount, createToken, PASSWORD, secure } from "../support/access.js";
import { allEntries, logferry, serve, sharedCollector } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { parseLines, range, temporaryFolder } from "../support/files.js";
import { openStream } from "../support/frames.js";
import { request } from "../support/http.js";
import { streamingTo } from "../support/telemetry.js";

const collector = sharedCollector(["--max-queries-per-second", "20"]);
const log = makeLogger("app");
const root = {};
const entries = (filter) => allEntries(collector.url, filter, { token: root.token });

beforeAll(async () => void Object.assign(root, await secure(collector.url)));

test("a client whose token is revoked keeps its records and says why, and ship sends them under a new one", async () => {
  const { id, token } = await createToken(root.admin, { scope: "write" });
  const { streaming, filter, diagnostics, spoolDirectory } = streamingTo(collector.url, { token });
  log.info("before");
  await streaming.flush();
  await root.admin("DELETE", `tokens/${id}`);
  log.info("after");
  await expect
    .poll(() => streaming.flush().then(() => diagnostics.join()))
    .toContain(`revoked. Records wait in ${spoolDirectory}`);
  expect(await streaming.shutdown()).toEqual({ pending: 1 });
  expect(await entries(filter)).toMatchObject([{ message: "before", account_id: id }]);

  const left = join(spoolDirectory, readdirSync(spoolDirectory)[0]);
  expect(await logferry(["ship", left, "--url", collector.url, "--token", root.token])).toMatchObject({ code: 0 });
  expect((await entries(filter)).map(({ message }) => message)).toEqual(["before", "after"]);
  expect(readdirSync(left)).toEqual([]);
});

test.each([
  ["no token", async () => ({}), "needs credentials"],
  [
    "a read token",
    async () => ({ token: (await createToken(root.admin, { scope: "read" })).token }),
    "needs the write scope",
  ],
  ["a wrong password", async () => ({ username: "who", password: "wrong" }), "password or code is wrong"],
])("a client with %s keeps its records and says why", async (_what, credentials, reason) => {
  const { streaming, diagnostics } = streamingTo(collector.url, await credentials());
  log.info("m");
  await streaming.flush();
  expect([streaming.stats().pending, diagnostics]).toEqual([1, [expect.stringContaining(reason)]]);
});

test("a client that logs in sends as its account, whatever token its environment has", async () => {
  vi.stubEnv("LOGFERRY_TOKEN", root.token);
  const { id } = await createAccount(root.admin, "service");
  const { streaming, filter } = streamingTo(collector.url, { username: "service", password: PASSWORD });
  log.info("m");
  await streaming.flush();
  expect(await entries(filter)).toMatchObject([{ account_id: id }]);
});

test("ends the connections of a token that expires", async () => {
  const { token } = await createToken(root.admin, { scope: "read", expires_in: "2s" });
  const { closed } = await openStream(collector.url, { headers: { authorization: `Bearer ${token}` } });
  expect(await closed).toBe(1008);
  expect((await apiOf(collector.url, token)("GET", "logs")).status).toBe(401);
});

test("rate-limits each credential separately, and a throttled client loses nothing", async () => {
  const create = async (fields) => (await createToken(root.admin, { scope: "admin", ...fields })).token;
  const [slow, free] = [
    apiOf(collector.url, await create({ max_records_per_second: 10 })),
    apiOf(collector.url, await create()),
  ];
  const batch = range(100).map(() => ({ body: "m" }));
  expect((await slow("POST", "logs", batch)).status).toBe(200);
  expect(await slow("POST", "logs", batch)).toMatchObject({
    status: 429,
    headers: { "retry-after": expect.stringMatching(/^\d$/) },
  });
  expect((await free("POST", "logs", batch)).status).toBe(200);
  const reads = await Promise.all(range(100).map(() => free("GET", "logs?limit=1")));
  expect(reads.map(({ body }) => body.message)).toContain(
    "The credentials are past their limit of 20 queries a second.",
  );

  const { streaming, filter } = streamingTo(collector.url, { token: await create({ max_records_per_second: 1000 }) });
  for (const n of range(2000)) log.info({ n }, "m");
  await streaming.flush();
  expect((await entries(filter)).map(({ attributes }) => attributes.n)).toEqual(range(2000));
});

test("accepts a token as the password of basic authentication, which is all that some agents can send", async () => {
  const headers = { authorization: `Basic ${btoa(`anyone:${root.token}`)}` };
  expect((await request(`${collector.url}/api/v1/session`, { headers })).body.name).toBe("token root");
});

test("the commands manage tokens and accounts through a collector", async () => {
  const run = (args, input = "") =>
    logferry([...args, "--url", collector.url], { input, env: { LOGFERRY_TOKEN: root.token } });
  const list = async (...args) => parseLines((await run([...args, "--format", "jsonl"])).stdout);
  const { stdout: token, stderr } = await run([
    "token",
    "create",
    "--scope",
    "read",
    "--tenant",
    "cli",
    "--name",
    "grafana",
  ]);
  expect(stderr).not.toContain("first credential");
  expect(token).toMatch(/^lf_[0-9a-f]{48}\n$/);
  const listed = (await list("token", "list")).find(({ name }) => name === "grafana");
  expect(listed).toMatchObject({ scope: "read", tenant: "cli", revoked_at: null });
  await run(["token", "revoke", listed.id]);
  expect(await run(["logs", "--token", token.trim()])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("revoked"),
  });

  await run(["account", "create", "kim"], `${PASSWORD}\n`);
  const session = (await run(["account", "login", "kim"], PASSWORD)).stdout.trim();
  expect((await run(["logs", "--token", session])).code).toBe(0);
  await run(["account", "lock", "kim"]);
  expect(await list("account", "logins")).toContainEqual(
    expect.objectContaining({ username: "kim", locked: true, online: false }),
  );
  const usernames = async () => (await list("account", "list")).map(({ username }) => username);
  const before = await usernames();
  expect(before).toContain("kim");
  expect((await run(["account", "delete", "kim"])).code).toBe(0);
  expect(await usernames()).toEqual(before.filter((username) => username !== "kim"));
});

test("the commands work directly on a data folder, before a collector has run and while one does", async () => {
  const dataDir = temporaryFolder();
  const run = (args, input = "") => logferry([...args, "--data-dir", dataDir], { input });
  const { stdout, stderr } = await run(["token", "create", "--scope", "admin"]);
  expect(stderr).toMatch(/Created a new database.*the first credential/s);
  const token = stdout.trim();
  const { url } = await serve(["--data-dir", dataDir]);
  const api = apiOf(url, token);
  expect((await apiOf(url)("GET", "logs")).status).toBe(401);
  expect((await api("GET", "logs?component=logferry.audit")).body.entries).toMatchObject([
    { attributes: { actor: "operator" } },
  ]);
  const { closed } = await openStream(url, { headers: { authorization: `Bearer ${token}` } });
  await run(["token", "revoke", (await api("GET", "tokens")).body.tokens[0].id]);
  expect(await closed).toBe(1008);
  expect((await apiOf(url)("GET", "logs")).status).toBe(401);
});

test("stores a metric point once when its batch is resent under another token", async () => {
  const { url } = await serve(["--data-dir", await dataFolder()]);
  const { admin } = await secure(url);
  const point = { timeUnixNano: `${Date.now()}000000`, asDouble: 3 };
  const header = { producer_id: "p", first_sequence: 0, session_id: randomUUID() };
  const line = {
    resourceMetrics: [{ scopeMetrics: [{ metrics: [{ name: "hits", gauge: { dataPoints: [point] } }] }] }],
  };
  for (const name of ["old", "new"]) {
    const { token } = await createToken(admin, { scope: "write", name });
    const response = await fetch(`${url}/api/v1/batches`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}` },
      body: `${JSON.stringify(header)}\n${JSON.stringify(line)}\n`,
    });
    expect(await response.json()).toEqual({ accepted: 1, rejected: [] });
  }
  expect((await admin("GET", "metrics/points?name=hits")).body.points).toMatchObject([{ value: 3 }]);
});
