import { beforeAll, describe, expect, test } from "vitest";
import { COMMAND, logferry, sharedCollector, unusedUrl } from "../support/collector.js";
import { parseLines, range } from "../support/files.js";
import { request } from "../support/http.js";
import { start } from "../support/processes.js";

const collector = sharedCollector(["--retention", "off"]);
const run = (...args) => logferry([...args, "--url", collector.url, "--from", "2020-01-01", "--to", "2021-01-01"]);
const HOSTILE = '=cmd|"x",<b>\u001b[2J\u009b\nforged';

beforeAll(async () => {
  const records = [
    ...range(2500).map((n) => ({ timestamp: "2020-03-01T23:30:00Z", service: "shop", body: "sold", n })),
    ...range(625).map(() => ({
      timestamp: "2020-03-02T01:00:00Z",
      service: "shop",
      severity: "error",
      body: "failed",
    })),
    { timestamp: "2020-03-03T00:00:00Z", service: "hostile", body: HOSTILE },
    { timestamp: "2021-03-04T00:00:00Z", service: "cpp", body: "std::vector a|b", cause: { code: "ECONNRESET" } },
  ];
  await request(`${collector.url}/api/v1/logs`, { json: records });
});

describe("stats", () => {
  test("draws a table with bars", async () => {
    expect(await run("stats", "--by", "day", "--service", "shop", "--group-by", "level")).toMatchObject({
      stdout: [
        "day (UTC)   level  sessions  accounts  count",
        "2020-03-01  info          0         0   2500  ████████████████████████",
        "2020-03-02  error         0         0    625  ██████\n",
      ].join("\n"),
      stderr: "3,125 entries from 0 sessions.\n",
    });
  });

  test("prints CSV by the days of a zone", async () => {
    const { stdout } = await run(
      "stats",
      "--granularity",
      "day",
      "--tz",
      "Europe/Berlin",
      "--group-by",
      "source_name",
      "--format",
      "csv",
    );
    expect(stdout.split("\n")).toEqual([
      "period_start,source_name,log_count,unique_sessions,unique_accounts",
      "2020-03-01T23:00:00.000Z,shop,3125,0,0",
      "2020-03-02T23:00:00.000Z,hostile,1,0,0",
      "",
    ]);
  });
});

describe("logs", () => {
  test("prints as many pages as the limit asks for", async () => {
    const { stdout } = await run(
      "logs",
      "--level",
      "info",
      "--service",
      "shop",
      "--order",
      "asc",
      "--limit",
      "all",
      "--format",
      "jsonl",
    );
    expect(parseLines(stdout).map(({ attributes }) => attributes.n)).toEqual(range(2500));
    expect((await run("logs", "--limit", "2")).stderr).toContain("Raise --limit");
  });

  test("takes a query, and prints top values, patterns and an entry's context", async () => {
    const list = async (...args) => parseLines((await run("logs", ...args, "--format", "jsonl")).stdout);
    const [entry] = await list("sold", "n=1200");
    expect((await list("--around", entry.id, "--limit", "2")).map(({ attributes }) => attributes.n)).toEqual(
      range(5, 1198),
    );
    expect(await list("service:shop", "--top", "level")).toEqual([
      { value: "info", count: 2500 },
      { value: "error", count: 625 },
    ]);
    expect(await list("n<2", "--top", "n")).toEqual([
      { value: "0", count: 1 },
      { value: "1", count: 1 },
    ]);
    expect(await list("--patterns", "--limit", "1")).toEqual([
      { pattern: "sold", count: 2500, example: "sold", query: '"sold"' },
    ]);
    expect((await run("stats", "level>=error OR n<10")).stderr).toContain("635 entries");
  });

  test("keeps hostile text as text in every format", async () => {
    const print = async (format) => (await run("logs", "--service", "hostile", "--format", format)).stdout;
    expect((await print("table")).split("\n")[1]).toContain(String.raw`=cmd|"x",<b>\u001b[2J\u009b\nforged`);
    const cell = `"'=cmd|""x"",<b>\\u001b[2J\\u009b\nforged"`;
    expect(await print("csv")).toContain(`,${cell},`);
    expect(await print("tsv")).toContain(`\t${cell}\t`);
    const json = await print("json");
    expect([JSON.parse(json)[0].message, /[^\n -~]/.test(json)]).toEqual([HOSTILE, false]);
  });

  test("fails with a reason for a bad value, and with advice when there is no collector", async () => {
    expect(await run("logs", "--min-level", "loud")).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("trace, debug"),
    });
    expect(await logferry(["logs", "--url", await unusedUrl()])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Start one with "logferry serve"'),
    });
  });
});

describe("sql", () => {
  const sql = (statement, ...args) => logferry(["sql", statement, "--data-dir", collector.dataDir, ...args]);

  test("prints typed JSON, or delimited text", async () => {
    const statement = `SELECT count(*) AS n, 9007199254740993 AS big, true AS yes, NULL AS nothing, min(timestamp) AS first,
      '{"a":[1]}'::jsonb AS doc, ARRAY[1, 2] AS list, 'a,b' AS text FROM telemetry_logs WHERE level = 'error'`;
    expect((await sql(statement, "--format", "jsonl")).stdout).toBe(
      '{"n":625,"big":9007199254740993,"yes":true,"nothing":null,"first":"2020-03-02T01:00:00.000Z","doc":{"a":[1]},"list":[1,2],"text":"a,b"}\n',
    );
    expect((await sql("SELECT -1 AS n, 'a\tb' AS text", "--format", "tsv")).stdout).toBe('n\ttext\n-1\t"a\tb"\n');
  });

  test.each([
    ["DELETE FROM telemetry_logs", /read-only|permission denied/],
    ["COMMIT; DELETE FROM telemetry_logs", /multiple commands/],
    ["SELECT pg_read_file('PG_VERSION')", /permission denied/],
    ["SELECT pg_sleep(30)", /Pass a longer --timeout/],
  ])("refuses %s", async (statement, message) => {
    expect(await sql(statement, "--timeout", "0.5s")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(message),
    });
    expect((await collector.client.getLogs({ from: "2020-01-01", source_name: "hostile" })).entries).toHaveLength(1);
  });
});

describe("query", () => {
  test("prints a table and JSON, and the typed client returns the same rows", async () => {
    const q = "service:shop | stats count(), avg(n) / 7 as mean by level";
    expect((await run("query", q)).stdout).toBe("level  count   mean\ninfo    2500  178.5\nerror    625\n");
    const rows = [
      { level: "info", count: 2500, mean: 178.5 },
      { level: "error", count: 625, mean: null },
    ];
    expect(parseLines((await run("query", q, "--format", "jsonl")).stdout)).toEqual(rows);
    const result = await collector.client.query({ q, from: "2020-01-01", to: "2021-01-01" });
    expect(result).toMatchObject({ columns: ["level", "count", "mean"], rows });
  });

  test("draws bars and lines, with hostile text as text", async () => {
    const draw = async (...args) =>
      (await logferry(["query", ...args, "--url", collector.url, "--since", "2020-03-01", "--until", "2020-03-04"]))
        .stdout;
    const bars = (await draw("service:shop | stats count() every 1d", "--chart")).split("\n");
    expect([bars[1], bars[8]]).toEqual([`   2.5K ┤${"█".repeat(30)}`, `      0 ┤${"█".repeat(60)}`]);
    expect(bars[10]).toMatch(/^ +2020-03-01 00:00 +2020-03-03 00:00$/);
    const lines = await draw("| stats count() by message every 1d", "--line");
    expect([lines.includes("⠉⠉⠉"), lines.includes("\u001b"), lines.includes("forged")]).toEqual([true, false, true]);
    expect(await draw("service:shop | top level", "--bar")).toContain("error    625  ██████\n");
  });

  test("exports saved searches and dashboards, and applies a file atomically", async () => {
    const command = (args, input) => logferry([...args, "--url", collector.url], { input });
    await run("query", "service:shop | top level", "--bar", "--save", "Levels / all");
    const search = { name: "Levels / all", q: "service:shop | top level", signal: "logs", display: "bar" };
    const dashboard = { name: "Shop", searches: [search.name], range: "6h", refresh: "30s" };
    const file = JSON.stringify({
      searches: [{ name: "new" }],
      dashboards: [dashboard, { name: "bad", searches: ["none"] }],
    });
    expect(await command(["apply", "-"], file)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('In dashboards, "bad": There is no saved search "none"'),
    });
    for (const [section, item] of [
      ["searches", { q: "(" }],
      ["dashboards", { searches: [], refresh: "1s" }],
      ["receivers", { type: "pigeon" }],
      ["alerts", { q: "a", window: "never" }],
    ]) {
      const { stderr } = await command(["apply", "-"], JSON.stringify({ [section]: [{ name: "bad", ...item }] }));
      expect(stderr).toMatch(new RegExp(`^In ${section}, "bad": .* Nothing was applied\\.`, "s"));
    }
    await command(["apply", "-"], `\ufeff${JSON.stringify({ dashboards: [dashboard] })}`);
    expect(JSON.parse((await command(["export"])).stdout)).toMatchObject({
      searches: [search],
      dashboards: [dashboard],
    });
    expect((await run("query", "--saved", search.name, "--format", "csv")).stdout).toBe(
      "level,count\ninfo,2500\nerror,625\n",
    );

    await request(`${collector.url}/api/v1/searches/${encodeURIComponent(search.name)}`, { method: "DELETE" });
    expect((await request(`${collector.url}/api/v1/dashboards`)).body.dashboards).toEqual([
      { ...dashboard, searches: [] },
    ]);
  });
});

describe("a search that finds nothing", () => {
  test("prints a hint on the command line", async () => {
    const { stdout, stderr } = await logferry([
      "logs",
      "service:cpp",
      "econnreset",
      "--from",
      "2021-01-01",
      "--url",
      collector.url,
    ]);
    expect([stdout, stderr]).toEqual([
      "",
      expect.stringContaining("the attribute cause.code has it. Try: service:cpp *:econnreset\n"),
    ]);
  });

  test.each([
    ["std::vector", '"std::vector"', "was read as a test of the field std"],
    ["sold|failed", '("sold" OR "failed")', "use OR"],
    ["code=ECONNRESET", "*=ECONNRESET", "is the value of cause.code"],
    ["colour:red", null, "which no entry in the range has"],
    ["sold | top n", null, "looks like a pipeline"],
  ])("gets a hint for %s", async (q, query, message) => {
    const get = async (route) =>
      (await request(`${collector.url}/api/v1/${route}?${new URLSearchParams({ q, from: "2020-01-01" })}`)).body;
    expect((await get("logs")).entries).toEqual([]);
    expect((await get("hints")).hints).toEqual([{ query, message: expect.stringContaining(message) }]);
  });
});

test("logs -f prints the last few entries, oldest first, and then those that arrive", async () => {
  const submit = (...bodies) =>
    request(`${collector.url}/api/v1/logs`, { json: bodies.map((body) => ({ service: "followed", body })) });
  await submit("a", "b", "c");
  const args = [
    "logs",
    "service:followed",
    "-f",
    "-n",
    "2",
    "--since",
    "1 hour ago",
    "--format",
    "jsonl",
    "--url",
    collector.url,
  ];
  const { output } = start(process.execPath, [COMMAND, ...args]);
  await expect.poll(() => output.stderr).toContain("Waiting");
  await submit("d");
  await expect.poll(() => parseLines(output.stdout).map(({ message }) => message)).toEqual(["b", "c", "d"]);
});
