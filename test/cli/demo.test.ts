import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { COMMAND, logferry } from "../support/collector.js";
import { checkout, parseLines } from "../support/files.js";
import { request } from "../support/http.js";
import { launch, start } from "../support/processes.js";

const demo = {};
const get = async (path) => (await request(`${demo.url}/api/v1/${path}`)).body;
const COOKBOOK = Array.from(
  readFileSync(join(checkout, "docs/guides/cookbook.md"), "utf8").matchAll(/^### (.+)\n\n```sh\nlogferry (.+)\n```/gm),
  ([, question, command]) => [question, command],
);

beforeAll(async () => {
  demo.folder = mkdtempSync(join(tmpdir(), "logferry-test-"));
  const env = { TMPDIR: demo.folder, LOGFERRY_DATABASE_URL: "postgres://127.0.0.1:1/real" };
  Object.assign(demo, launch(process.execPath, [COMMAND, "demo", "--port", "0"], { env }));
  await new Promise((resolve, reject) => {
    demo.child.stdout.once("data", resolve);
    demo.ended.then(({ stderr }) => reject(new Error(stderr)));
  });
  demo.url = demo.output.stdout.trim();
  return async () => {
    demo.child.kill();
    await demo.ended;
    rmSync(demo.folder, { recursive: true });
  };
});

test("fills a temporary collector from running services, and ignores a real one's settings", async () => {
  expect((await get("stats?from=4d")).summary.log_count).toBeGreaterThan(100_000);
  await expect.poll(async () => (await get("traces")).traces.some(({ services }) => services.length === 4)).toBe(true);
  expect((await get("clients")).clients).toHaveLength(4);
  const { stdout } = await logferry(["traces", "--service", "billing", "-n", "1", "--url", demo.url]);
  expect(stdout).toMatch(/^timestamp +trace_id .*\n\S+ +[0-9a-f]{32} .*billing.*\n$/);
});

test.each(["from=1h&selected_from=34m&selected_to=26m", "from=1h&q=level:error"])(
  "ranks the cause of the incident first for %s",
  async (selection) => {
    expect((await get(`differences?${selection}`)).differences[0]).toMatchObject({
      field: "gateway",
      value: "standby",
    });
  },
);

test("shows a firing alert and a few error groups", async () => {
  await expect
    .poll(async () => (await get("alerts")).alerts[0])
    .toMatchObject({ name: "Many errors", state: "firing" });
  const { groups } = await get("errors");
  expect(groups.length).toBeGreaterThan(2);
  expect(groups.filter(({ title }) => /percent|not charged/.test(title))).toHaveLength(2);
});

test("the cookbook has twenty questions", () => expect(COOKBOOK).toHaveLength(20));

test.each(COOKBOOK)("runs the cookbook's query for: %s", async (_question, command) => {
  const isChart = command.includes("--chart");
  const line = `"$0" "$1" ${command} ${isChart ? "" : "--format jsonl"}`;
  const { code, stdout, stderr } = await start("sh", ["-c", line, process.execPath, COMMAND], {
    env: { LOGFERRY_URL: demo.url },
  }).ended;
  expect([code, stderr]).toEqual([0, ""]);
  if (isChart) return expect(stdout).toMatch(/[█\u2801-\u28ff]/);
  // A misspelt field would give a column of nulls.
  const rows = parseLines(stdout);
  const empty = Object.keys(rows[0]).filter((column) => rows.every((row) => row[column] === null));
  expect(empty).toEqual([]);
});

test("removes its temporary folder when it is stopped", async () => {
  demo.child.kill("SIGINT");
  expect([(await demo.ended).code, readdirSync(demo.folder)]).toEqual([0, []]);
});
