import { beforeAll, describe, expect, test } from "vitest";
import { startServer } from "../../collector/dist/database/server.js";
import { Sweeper } from "../../collector/dist/retention/sweeper.js";
import { openStore } from "../../collector/dist/store/open.js";
import { AMPLE_WORKSPACE } from "../../collector/dist/store/removal.js";
import { apiOf, createToken, secure } from "../support/access.js";
import { allEntries, logferry, serve, sharedCollector, uniqueName } from "../support/collector.js";
import { databaseUrlOf } from "../support/database.js";
import { range } from "../support/files.js";
import { request } from "../support/http.js";
import { attributes, nanosAgo, otlpRequest } from "../support/otlp.js";
import { openTail } from "../support/tail.js";

const collector = sharedCollector(["--retention", "10d"]);
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
const operator = {};

beforeAll(async () => {
  Object.assign(operator, await secure(collector.url));
});

/** A tenant of its own, with its admin's API, command and entries. */
async function newTenant() {
  const name = uniqueName();
  const { token } = await createToken(operator.admin, { scope: "admin", tenant: name });
  const headers = { authorization: `Bearer ${token}` };
  const entries = (filter) => allEntries(collector.url, { source: "client", ...filter }, { token });
  return {
    name,
    token,
    headers,
    entries,
    api: apiOf(collector.url, token),
    run: (...args) => logferry(args, { env: { LOGFERRY_URL: collector.url, LOGFERRY_TOKEN: token } }),
    messages: async () => (await entries()).map(({ message }) => message),
    sendSpan(span) {
      const ids = { traceId: "a".repeat(32), spanId: "b".repeat(16) };
      return request(`${collector.url}/v1/traces`, {
        headers: { ...headers, "content-type": "application/json" },
        json: otlpRequest("Spans", "shop", [{ ...ids, ...span }]),
      });
    },
  };
}

/** Applies the retention rules now, as another collector would, instead of waiting for the next periodic sweep. */
async function sweep() {
  const server = await startServer({ databaseUrl: databaseUrlOf(collector.dataDir) });
  const { store, control, close } = await openStore(server, {});
  await new Sweeper(store, control, AMPLE_WORKSPACE).sweep().finally(close);
}

describe("retention rules", () => {
  test("keep debug entries for less and audit entries for longer, after a dry run that changes nothing", async () => {
    const { name, api, run, messages } = await newTenant();
    const neighbour = await newTenant();
    const record = (days, severity, tag) => ({
      timestamp: daysAgo(days),
      severity,
      tag,
      body: `${severity} ${tag ?? "-"} ${days}`,
    });
    await neighbour.api("POST", "logs", [record(5, "debug")]);
    await api("POST", "logs", [
      record(5, "debug"),
      record(5, "debug", "audit"),
      record(4.9, "info"),
      record(1, "debug"),
    ]);
    expect((await run("retention", "set", "tag:audit", "--keep", "1y")).stderr).toContain("for 10 days at most");
    await operator.admin("POST", "retention", { tenant: name, q: "tag:audit", keep: "1y" });
    expect((await api("POST", "logs", [record(100, "info", "audit"), record(99, "info")])).body.accepted).toBe(2);
    expect((await neighbour.api("POST", "logs", [record(99, "info")])).body.accepted).toBe(0);
    await sweep();
    await expect.poll(messages).not.toContain("info - 99");

    const dryRun = await run("retention", "set", "level<=debug", "--keep", "3d", "--dry-run");
    expect([dryRun.stdout, dryRun.stderr]).toEqual([
      expect.stringContaining("debug - 5"),
      "1 entry would be removed now. Nothing was changed.\n",
    ]);
    expect((await api("GET", "retention")).body).toMatchObject({
      default_days: 10,
      rules: [{ query: "tag:audit", days: 365 }],
    });

    await api("POST", "retention", { q: "level<=debug", keep: "3d" });
    const kept = ["info audit 100", "debug audit 5", "info - 4.9", "debug - 1"];
    await sweep();
    await expect.poll(messages).toEqual(kept);
    expect(await neighbour.messages()).toEqual(["debug - 5"]);
    expect((await api("GET", "stats?from=200d&source=client&granularity=day")).body.summary.log_count).toBe(6);

    const listed = await run("retention");
    const [, id] = /^(\S+) .* for 365 days +tag:audit$/m.exec(listed.stdout);
    expect((await run("retention", "remove", id)).stderr).toContain("only such an admin can change it");
    expect((await operator.admin("DELETE", `retention/${id}?dry_run=true`)).body.count).toBe(2);
    await operator.admin("DELETE", `retention/${id}`);
    await sweep();
    await expect.poll(messages).toEqual(kept.slice(2));
  });

  test("an operator shortens another tenant's retention, for spans too, and sees none of its entries", async () => {
    const { name, api, messages, sendSpan } = await newTenant();
    await api(
      "POST",
      "logs",
      [5, 1].map((days) => ({ timestamp: daysAgo(days), body: `${days}` })),
    );
    await sendSpan({ startTimeUnixNano: nanosAgo(5 * 86_400_000) });
    const traces = async () => (await api("GET", "traces?from=9d")).body.traces.length;
    expect(await traces()).toBe(1);
    const rule = { tenant: name, keep: "2d" };
    expect((await operator.admin("POST", "retention", { ...rule, dry_run: true })).body).toEqual({
      dry_run: true,
      count: 1,
      sample: [],
    });
    await operator.admin("POST", "retention", rule);
    const statusOf = async (own) => (await api("POST", "retention", own)).status;
    const tries = [{ keep: "1d" }, { q: "a", keep: "3d" }, { q: "a", keep: "2d" }];
    expect(await Promise.all(tries.map(statusOf))).toEqual([403, 403, 200]);
    // This one waits for the collector's own periodic sweep.
    await expect.poll(async () => [await messages(), await traces()]).toEqual([["1"], 0]);
  });
});

test.each([
  ["retention", { q: "level:loud", keep: "3d" }, /A level is one of/],
  ["retention", { q: "timestamp>1h", keep: "3d" }, /cannot test the timestamp/],
  ["retention", { q: " ", keep: "3d" }, /Invalid q/],
  ["retention", { q: "a".repeat(501), keep: "3d" }, /up to 500 characters/],
  ["retention", { q: "a", keep: "12h" }, /whole days/],
  ["rules", { action: "drop" }, /needs a query/],
  ["rules", { action: "mask", q: "a", keys: ["b"] }, /takes no query/],
  ["rules", { action: "mask", presets: ["ssn"] }, /bearer, jwt, card, email/],
  ["rules", { action: "mask", patterns: ["(a"] }, /not valid/],
  ["rules", { action: "mask", keys: range(21).map(String) }, /up to 20 texts/],
  ["logs/delete", { q: "a", confirm: true }, /Missing from/],
  ["logs/delete", { q: " ", from: "1d", confirm: true }, /no filter/],
])("POST %s refuses %j", async (path, input, message) => {
  expect(await operator.admin("POST", path, input)).toMatchObject({
    status: 400,
    body: { message: expect.stringMatching(message) },
  });
});

test("a tenant can have 50 rules of each kind", async () => {
  const { api } = await newTenant();
  for (const [path, fields] of [
    ["retention", { keep: "5d" }],
    ["rules", { action: "drop" }],
  ]) {
    const statuses = [];
    for (const n of range(51)) statuses.push((await api("POST", path, { ...fields, q: `word${n}` })).status);
    expect(statuses).toEqual([...Array(50).fill(200), 400]);
  }
});

test("ingest rules drop and mask on every input and every collector, and count the records that they match", async () => {
  const { api, run, entries, headers, token, sendSpan } = await newTenant();
  const second = await serve(["--database-url", databaseUrlOf(collector.dataDir)]);
  const dropId = (await run("rule", "drop", "path:/healthz")).stdout.trim();
  await run("rule", "mask", "--preset", "bearer,email", "--key", "password", "--pattern", String.raw`sk_\w{2,9}`);
  const records = [
    { body: "probe", path: "/healthz" },
    { body: "ann@example.com used sk_live1", user: { password: "hunter2" } },
  ];
  expect((await api("POST", "logs", records)).body).toEqual({ accepted: 2, rejected: [] });
  const streams = [{ stream: { job: "j", password: "hunter2" }, values: [[nanosAgo(0), "Bearer hunter2"]] }];
  await request(`${second.url}/loki/api/v1/push`, {
    headers: { ...headers, "content-type": "application/json" },
    json: { streams },
  });
  await sendSpan({ startTimeUnixNano: nanosAgo(1000), attributes: attributes({ password: "hunter2" }) });

  const stored = await entries();
  expect(stored.map(({ message }) => message)).toEqual(["[Redacted] used [Redacted]", "Bearer [Redacted]"]);
  const { spans } = (await api("GET", `traces/${"a".repeat(32)}`)).body;
  expect(spans[0].attributes).toEqual({ password: "[Redacted]" });
  expect(JSON.stringify(stored)).not.toContain("hunter2");

  await second.stop();
  expect((await run("rule")).stdout).toMatch(
    / 1 +drop +path:\/healthz\n.* 3 +mask +bearer, email, key password, \/sk_/,
  );
  const metrics = await request(`${collector.url}/metrics`, { headers: { authorization: `Bearer ${operator.token}` } });
  expect(metrics.body).toContain('logferry_records_total{outcome="dropped"} 1\n');
  await run("rule", "remove", dropId);
  await apiOf(collector.url, token)("POST", "logs", records[0]);
  expect(await entries({ q: "probe" })).toHaveLength(1);
});

test("logferry delete shows what matches, deletes only with --yes, and leaves the secret in no response or audit entry", async () => {
  const { api, run, headers, token, messages } = await newTenant();
  const neighbour = await newTenant();
  const tail = await openTail(collector.url, {}, headers);
  const beforeTheSecret = tail.lastId;
  const records = [{ body: "fine" }, ...range(7).map(() => ({ body: "key hunter2", hunter2: 1 }))];
  for (const tenant of [api, neighbour.api]) await tenant("POST", "logs", records);
  await expect.poll(() => tail.events).toContain("key hunter2");

  const asked = await run("delete", "hunter2", "hunter2:1", "--from", "1h");
  expect(asked.stdout.match(/key hunter2/g)).toHaveLength(5);
  expect(asked.stderr).toMatch(/^7 entries match from .*\nNothing was deleted. Pass --yes/);
  expect(await messages()).toHaveLength(8);
  expect((await run("delete", "hunter2", "hunter2:1", "--from", "1h", "--yes")).stderr).toContain("Deleted 7 entries.");

  expect([await messages(), (await neighbour.messages()).length]).toEqual([["fine"], 8]);
  expect((await api("GET", "stats?source=client")).body.summary).toMatchObject({ log_count: 1, exact: true });
  const everything = () => allEntries(collector.url, {}, { token });
  const audited = {
    message: "Entries were deleted.",
    attributes: expect.objectContaining({ entries: 7, filtered_by: ["message", "attributes"] }),
  };
  await expect.poll(everything).toContainEqual(expect.objectContaining(audited));
  expect(JSON.stringify(await everything()) + collector.output.stderr).not.toContain("hunter2");
  await api("POST", "logs/delete", { all: true, from: "1h", confirm: true });
  expect([await messages(), await everything()]).toEqual([
    [],
    expect.arrayContaining([expect.objectContaining(audited)]),
  ]);
  const resumed = await openTail(collector.url, { after: beforeTheSecret }, headers);
  await expect.poll(() => resumed.events).toContain("gap");
  expect(resumed.events).not.toContain("key hunter2");
});
