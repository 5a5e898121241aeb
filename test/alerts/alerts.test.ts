// These run concurrently, each with its own service, since they mostly wait for evaluations.
import { setTimeout as sleep } from "node:timers/promises";
import { describe, test } from "vitest";
import { apiOf } from "../support/access.js";
import { logferry, sharedCollector, uniqueName } from "../support/collector.js";
import { parseLines, range } from "../support/files.js";
import { frame, openStream } from "../support/frames.js";
import { request } from "../support/http.js";
import { mockReceiver } from "./support.js";

const collector = sharedCollector(["--public-url", "https://logs.test/ferry/"]);
const api = (...args) => apiOf(collector.url)(...args).then(({ body }) => body);
const MINUTE_MS = 60_000;

/** Creates an alert with its own receiver. `$service` in its query is replaced by a filter for its service. */
async function createAlert({ expect, onTestFinished }, rule, respond) {
  const name = uniqueName();
  const mock = await mockReceiver(onTestFinished, respond);
  await api("POST", "receivers", { name, type: "webhook", url: mock.url });
  const save = async (changes) => {
    const { q, ...others } = { window: "7s", every: "1s", ...rule, ...changes };
    const saved = await api("POST", "alerts", {
      name,
      receivers: [name],
      ...others,
      q: q?.replace("$service", `service:${name}*`),
    });
    expect(saved).toMatchObject({ name });
  };
  await save();
  const state = async () => (await api("GET", "alerts")).alerts.find((alert) => alert.name === name);
  return {
    name,
    save,
    state,
    notifications: mock.accepted,
    submit: (records) =>
      api(
        "POST",
        "logs",
        records.map((record) => ({ service: name, severity: "error", body: "failed", ...record })),
      ),
    history: async () => (await api("GET", `alerts/history?alert=${name}`)).history.toReversed(),
    expectNotifications: (...expected) => expect.poll(() => mock.accepted, { timeout: 40_000 }).toMatchObject(expected),
    /** Resolves after some further evaluations. */
    async evaluated(times = 2) {
      for (const _ of range(times))
        await expect.poll(async () => (await state()).evaluated_at).not.toBe((await state()).evaluated_at);
    },
  };
}

describe.concurrent("an alert", () => {
  test("goes pending, firing and resolved for each group, with one notification for each change", async (context) => {
    const { expect } = context;
    const alert = await createAlert(context, {
      q: "$service level>=error | stats count() by route | where count>2",
      for: "2s",
    });
    await alert.submit([...range(7).map((n) => ({ route: "/a", body: `failed ${n}` })), { route: "/b" }]);
    const group = { labels: { route: "/a" }, values: { count: 7 }, late: false };
    await alert.expectNotifications(
      { ...group, status: "firing", entries: { length: 5 } },
      { ...group, status: "resolved" },
    );

    const [firing, resolved] = alert.notifications;
    const link = new URL(firing.url);
    expect([link.origin + link.pathname, firing.group_id]).toEqual(["https://logs.test/ferry/", resolved.group_id]);
    expect((await api("GET", `logs${link.search}`)).entries).toHaveLength(7);
    await expect.poll(alert.history).toMatchObject([
      { state: "pending", notices: [] },
      { state: "firing", id: firing.id, notices: [{ state: "sent" }] },
      { state: "resolved", id: resolved.id },
    ]);
  });

  test("on a filter repeats, and is resolved when it is removed", async (context) => {
    const alert = await createAlert(context, { q: "$service a|b", window: "1h", repeat: "2s" });
    await alert.submit([{ body: "a|b" }, { body: "a" }]);
    await context.expect
      .poll(() => alert.notifications.slice(0, 2))
      .toMatchObject([{ repeat: false, values: { count: 1 } }, { repeat: true }]);
    context.expect((await api("DELETE", `receivers/${alert.name}`)).message).toContain("uses this receiver");
    await api("DELETE", `alerts/${alert.name}`);
    await context.expect.poll(() => alert.notifications.at(-1).status).toBe("resolved");
  });

  test("sends the resolved notification to the receivers that got the firing one, even after an edit", async (context) => {
    const alert = await createAlert(context, { q: "$service", window: "1h" });
    await alert.submit([{}]);
    await alert.expectNotifications({ status: "firing" });
    const newcomer = `${alert.name}-newcomer`;
    const { url } = await mockReceiver(context.onTestFinished);
    await api("POST", "receivers", { name: newcomer, type: "webhook", url });
    await alert.save({ q: "$service absent", receivers: [newcomer] });
    await alert.expectNotifications({ status: "firing" }, { status: "resolved" });
    context.expect((await alert.history()).at(-1).notices).toMatchObject([{ receiver: alert.name }]);
  });

  test("delays a silenced group's notification until the silence expires", async (context) => {
    const alert = await createAlert(context, { q: "$service | stats count() by route", window: "1h" });
    const { until } = await api("POST", "silences", { alert: alert.name, labels: { route: "/a" }, for: "8s" });
    await alert.submit([{ route: "/a" }, { route: "/b" }]);
    await alert.expectNotifications({ labels: { route: "/b" } }, { labels: { route: "/a" } });
    context.expect(Date.now()).toBeGreaterThan(Date.parse(until));
  });

  test("whose query fails says so, and keeps its groups firing", async (context) => {
    const alert = await createAlert(context, { q: "$service | stats count() by n", window: "1h" });
    await alert.submit([{ n: 0 }]);
    await alert.expectNotifications({ labels: { n: "0" } });
    await alert.submit(range(200, 1).map((n) => ({ n })));
    const failure = { labels: { problem: "query_failed" }, summary: context.expect.stringContaining("limit of 200") };
    await alert.expectNotifications({}, { ...failure, status: "firing" });
    context.expect(await alert.state()).toMatchObject({ state: "failing", groups: [{ state: "firing" }, {}] });
    await alert.save({ q: "$service n=0 | stats count() by n" });
    await alert.expectNotifications({}, {}, { ...failure, status: "resolved" });
  });

  test("is triggered once by records that arrive hours late", async (context) => {
    const alert = await createAlert(context, { q: "$service | stats count() by route | where count>2" });
    const burst = (route, minutesAgo, gapMs) =>
      range(3).map((n) => ({ route, time: Date.now() - minutesAgo * MINUTE_MS + n * gapMs }));
    const dense = burst("/dense", 180, 1000);
    await alert.submit([...dense, ...burst("/sparse", 120, MINUTE_MS), ...burst("/too-old", 25 * 60, 1000)]);
    await alert.expectNotifications(
      { status: "firing", labels: { route: "/dense" }, late: true, entries: { length: 3 } },
      { status: "resolved" },
    );
    await alert.submit(dense);
    await alert.evaluated(3);
    context.expect(alert.notifications).toHaveLength(2);
  });

  test("sends its notifications in order through a receiver's outage", async (context) => {
    let isDown = true;
    const alert = await createAlert(context, { q: "$service", window: "2s" }, () => (isDown ? 503 : 200));
    await alert.submit([{}]);
    await context.expect
      .poll(alert.history)
      .toMatchObject([
        { notices: [{ state: "waiting", error: context.expect.stringContaining("503") }] },
        { state: "resolved" },
      ]);
    isDown = false;
    await alert.expectNotifications({ status: "firing" }, { status: "resolved" });
  });

  test("watches for a service that has gone silent", async (context) => {
    const alert = await createAlert(context, { type: "silent", q: "$service", window: "6s" });
    await alert.submit([{ body: "last words" }]);
    await alert.expectNotifications({
      status: "firing",
      labels: { service: alert.name },
      entries: [{ message: "last words" }],
    });
    await alert.submit([{}]);
    await alert.expectNotifications({}, { status: "resolved" });
  });

  test("watches a metric", async (context) => {
    const alert = await createAlert(context, { metric: "queue.depth", above: 10, by: ["queue"], window: "1m" });
    const point = (queue, asDouble) => ({
      timeUnixNano: `${Date.now()}000000`,
      asDouble,
      attributes: [{ key: "queue", value: { stringValue: queue } }],
    });
    const metrics = [
      { name: "queue.depth", gauge: { dataPoints: [point("mail", 10), point("mail", 20), point("jobs", 3)] } },
    ];
    await request(`${collector.url}/v1/metrics`, {
      json: { resourceMetrics: [{ scopeMetrics: [{ metrics }] }] },
      headers: { "content-type": "application/json" },
    });
    await alert.expectNotifications({ labels: { queue: "mail" }, values: { value: 15 } });
  });

  test("watches for a client that drops records", async (context) => {
    const alert = await createAlert(context, { type: "drops" });
    const stream = await openStream(collector.url, {}, context.onTestFinished);
    await stream.ask(
      frame(
        0x5040,
        JSON.stringify({ session_id: crypto.randomUUID(), source_name: "lossy", stats: { dropped: 4, rejected: 1 } }),
      ),
    );
    await alert.expectNotifications(
      { status: "firing", labels: { service: "lossy" }, values: { lost: 5 } },
      { status: "resolved" },
    );
  });

  test("watches for an error that is new, or has regressed in a version that was not running", async (context) => {
    const { expect } = context;
    const alert = await createAlert(context, { type: "errors", q: "tag:none", window: "1m" });
    await alert.submit([
      { body: "old trouble 1", time: Date.now() - 3 * MINUTE_MS },
      { severity: "info", "service.version": "1.1" },
    ]);
    await alert.save({ q: "$service" });
    const failure = (version) => ({ body: `cart ${version} is empty`, "service.version": version });
    await alert.submit([{ body: "old trouble 2" }, failure("1.0")]);
    await alert.expectNotifications({ status: "firing", summary: expect.stringContaining("New: cart 1.0 is empty") });

    const id = alert.notifications[0].labels.error;
    const status = async () => (await api("GET", `errors?id=${id}`)).groups[0].status;
    await api("POST", `errors/${id}`, { status: "resolved" });
    await sleep(2);
    await alert.submit([failure("1.0"), failure("1.1")]);
    await alert.expectNotifications({}, { status: "resolved" });
    expect(await status()).toBe("resolved");
    await alert.submit([failure("1.2")]);
    await alert.expectNotifications({}, {}, { status: "firing", summary: expect.stringContaining("It has come back") });
    expect(await status()).toBe("regressed");
  });
});

describe("the commands", () => {
  const run = (args, options) => logferry([...args, "--url", collector.url], options);

  test("preview when a rule would have fired", async ({ expect }) => {
    const start = Date.now() - 600 * MINUTE_MS;
    const minutes = [10, 11, 12, 13, 40];
    await api(
      "POST",
      "logs",
      minutes.map((minute) => ({ service: "past", time: start + (minute + 0.5) * MINUTE_MS })),
    );
    const iso = (minute) => new Date(start + minute * MINUTE_MS).toISOString();
    const { stdout } = await run([
      "alert",
      "preview",
      "service:past",
      "--window",
      "1m",
      "--for",
      "2m",
      "--from",
      iso(0),
      "--to",
      iso(60),
      "--format",
      "jsonl",
    ]);
    expect(parseLines(stdout)).toMatchObject([{ from: iso(13), to: iso(15), values: { count: 1 } }]);
  });

  test("apply receivers and alerts from a file, and never reveal a secret", async ({ expect, onTestFinished }) => {
    const mock = await mockReceiver(onTestFinished);
    const receiver = {
      name: "pager",
      type: "pagerduty",
      url: `${mock.url}/hidden`,
      routing_key: "$" + "{PAGER_KEY}",
      severity: "warning",
    };
    const input = JSON.stringify({
      alerts: [{ name: "filed", q: "nothing", receivers: ["pager"] }],
      receivers: [receiver],
    });
    expect((await run(["apply", "-"], { input })).stderr).toContain("PAGER_KEY, which is not set");
    await run(["apply", "-"], { input, env: { PAGER_KEY: "hidden-key" } });
    const exported = await run(["export"]);
    expect(JSON.parse(exported.stdout).receivers).toContainEqual({
      name: "pager",
      type: "pagerduty",
      severity: "warning",
    });
    expect((await run(["apply", "-"], { input: exported.stdout })).code).toBe(0);
    expect((await run(["receiver", "test", "pager"])).stderr).toBe("pager accepted the test notification.\n");
    expect(mock.requests).toMatchObject([
      { path: "/hidden", body: { routing_key: "hidden-key", payload: { severity: "warning" } } },
    ]);

    const moved = await api("POST", "receivers", { name: "pager", type: "pagerduty", url: `${mock.url}/hidden-too` });
    expect(moved.message).toContain("Missing routing_key");
    const refused = await api("POST", "receivers", { name: "bad", type: "slack", url: "ftp://host/hidden" });
    expect(refused.code).toBe("invalid");
    await expect
      .poll(async () => (await collector.entries({ q: "component:logferry.audit name:pager" })).length)
      .toBeGreaterThan(0);
    const seen = [exported, refused, await api("GET", "receivers"), await collector.entries({ source: "server" })];
    expect(JSON.stringify(seen)).not.toContain("hidden");
  });

  test("add, list and silence an alert, and list, show and ignore an error group", async ({ expect }) => {
    const err = {
      type: "TypeError",
      message: "no \u001b[2Jcart",
      stack: "TypeError: no cart\n    at pay (/app/src/pay.js:1:2)",
    };
    await api("POST", "logs", [{ service: "typed", severity: "error", body: "failed", err }]);
    await run(["alert", "add", "Typed errors", "service:typed | stats count() by service", "--every", "1s"]);
    await run(["alert", "silence", "Typed errors", "--for", "1h", "--label", "service=typed"]);
    await expect.poll(async () => (await run(["alert"])).stdout).toMatch(/silenced .* ↳ service=typed {2}count = 1/);

    const [{ id, title }] = parseLines((await run(["errors", "service:typed", "--format", "jsonl"])).stdout);
    await run(["errors", "ignore", id]);
    const { stdout } = await run(["errors", "show", id]);
    expect([title, stdout.includes("\u001b")]).toEqual([`TypeError: ${err.message}`, false]);
    expect(stdout).toMatch(/ignored, 1 time from .*at pay/s);
  });

  test("warn of an error group and of a metric that have not been seen", async ({ expect }) => {
    expect((await run(["errors", "resolve", "0".repeat(16)])).stderr).toContain("check its id");
    const added = await run(["alert", "add", "Mistyped", "--metric", "durration", "--above", "1"]);
    expect(added.stderr).toContain("No metric named durration");
  });
});
