// The commands that change a collector's settings, and the tables that they print.
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { mockReceiver } from "../alerts/support.js";
import { logferry, sharedCollector } from "../support/collector.js";
import { range } from "../support/files.js";
import { request } from "../support/http.js";

const collector = sharedCollector();
const TRACE_ID = "a".repeat(32);
const SPAN_ID = "b".repeat(16);

/** Runs a command that must succeed. */
async function run(...args) {
  const result = await logferry([...args, "--url", collector.url]);
  expect(result).toMatchObject({ code: 0 });
  return result;
}

const cellsOf = ({ stdout }) =>
  stdout
    .trim()
    .split("\n")
    .map((line) => line.split(/ {2,}/));

beforeAll(async () => {
  const startedAt = Date.now() - 1000;
  const attributes = [{ key: "service.name", value: { stringValue: "shop" } }];
  const times = { startTimeUnixNano: `${startedAt}000000`, endTimeUnixNano: `${startedAt + 250}000000` };
  const spans = [{ traceId: TRACE_ID, spanId: SPAN_ID, name: "checkout", ...times }];
  await request(`${collector.url}/v1/traces`, {
    json: { resourceSpans: [{ resource: { attributes }, scopeSpans: [{ spans }] }] },
  });
  await request(`${collector.url}/api/v1/logs?service=shop`, {
    json: [
      ...range(60).map(() => ({ body: "sold", region: "us" })),
      ...range(40).map(() => ({ severity: "error", body: "card declined", region: "eu" })),
      { body: "charging, twice", region: "us", trace_id: TRACE_ID, span_id: SPAN_ID },
    ],
  });
});

test("an alert and its receiver are previewed, added, silenced and removed from the terminal", async () => {
  const hook = await mockReceiver(onTestFinished);
  const rule = ["service:shop level:error | stats count() by region", "--window", "1h"];
  expect((await run("receiver", "list")).stderr).toContain("There are no receivers.");
  expect((await run("alert", "history")).stderr).toContain("No alert has changed its state.");

  const preview = await run("alert", "preview", ...rule);
  expect(preview.stdout).toMatch(/region=eu +count = 40/);
  expect(preview.stderr).toMatch(/^It would have fired 1 time from/);

  await run("receiver", "add", "ops", "webhook", hook.url);
  expect(cellsOf(await run("receiver", "list"))[1]).toEqual(["ops", "webhook", `127.0.0.1:${hook.port}`, "0"]);
  await run("alert", "add", "Declines", ...rule, "--receiver", "ops");
  await expect
    .poll(async () => (await run("alert", "history")).stdout)
    .toMatch(/Declines +firing +region=eu +ops: sent/);

  const silenceId = (await run("alert", "silence", "Declines", "--for", "1h")).stdout.trim();
  expect((await run("alert", "list")).stdout).toContain("silenced");
  await run("alert", "unsilence", silenceId);
  expect((await run("alert", "list")).stdout).not.toContain("silenced");

  await run("alert", "remove", "Declines");
  await expect.poll(() => hook.accepted.map(({ status }) => status)).toEqual(["firing", "resolved"]);
  await run("receiver", "remove", "ops");
  expect(JSON.parse((await run("receiver", "list", "--format", "json")).stdout)).toEqual([]);
});

test("a retention rule is kept by a dry run of its removal, and then removed", async () => {
  const id = (await run("retention", "set", "tag:audit", "--keep", "1y")).stdout.trim();
  expect((await run("retention", "remove", id, "--dry-run")).stderr).toContain("Nothing was changed.");
  expect(cellsOf(await run("retention", "list"))[1]).toEqual([id, "default", "for 365 days", "tag:audit"]);
  await run("retention", "remove", id);
  expect(await run("retention", "list")).toMatchObject({ stdout: "", stderr: expect.stringContaining("for 30 days") });
});

test("differences prints each value's share of both sides", async () => {
  const result = await run("differences", "level:error", "--within", "service:shop");
  expect(cellsOf(result).map((cells) => cells.slice(0, 4))).toContainEqual(["region", "eu", "100.0%", "0.0%"]);
  expect(result.stderr).toBe("Compared 40 selected entries and 61 others.\n");
});

test("errors prints a row for each group", async () => {
  const [headings, ...rows] = cellsOf(await run("errors", "list", "service:shop"));
  expect(headings).toEqual(["id", "status", "count", "trend", "last_seen", "services", "title"]);
  expect(rows.map((cells) => [cells[1], cells[2], cells.at(-1)])).toEqual([["open", "40", "card declined"]]);
});

test("trace prints its spans and their logs as CSV", async () => {
  const lines = (await run("trace", TRACE_ID, "--format", "csv")).stdout.trim().split(/\r?\n/);
  expect(lines.slice(1)).toEqual([
    expect.stringMatching(new RegExp(`^span,0,\\S+,shop,${SPAN_ID},checkout,unset,250,`)),
    expect.stringMatching(new RegExp(`^log,1,\\S+,shop,${SPAN_ID},"charging, twice",info,,`)),
  ]);
});
