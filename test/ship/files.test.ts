import { appendFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { allEntries, COMMAND, logferry, serve, sharedCollector, uniqueName } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { parseLines, range } from "../support/files.js";
import { request } from "../support/http.js";
import { start } from "../support/processes.js";
import { fileWith, read } from "../support/ship.js";
import { proxyTo } from "../support/telemetry.js";

const collector = sharedCollector(["--retention", "off"]);
const ship = (args, options) => logferry(["ship", "--url", collector.url, "--tz", "UTC", ...args], options);
const messages = async (source_name) => (await collector.entries({ source_name })).map(({ message }) => message);
const lines = (numbers) => numbers.map((n) => `2024-03-15 10:30:45 INFO ${n}\n`).join("");

test("ships a log whose hourly and daily counts then come back", async () => {
  const log = [
    "=== starting ===",
    "2015-07-29 23:59:59,999 - WARN  [main:Peer@7] - same",
    "2015-07-29 23:59:59,999 - WARN  [main:Peer@7] - same",
    "2015-07-30 00:00:00,000 - ERROR [main:Peer@8] - other",
    "2015-07-29 17:41:44,747 - WARN  [main:Peer@9] - out of order",
  ].join("\r\n");
  expect(await ship([fileWith(log, "keeper.log")])).toMatchObject({
    code: 0,
    stdout: "",
    stderr: "Stored 5 records. 1 line was in no known format, and sent as text.\n",
  });
  const stats = async (by) => {
    const args = ["stats", "--url", collector.url, "--service", "keeper", "--from", "2015-01-01", "--to", "2016-01-01"];
    const { stdout } = await logferry([...args, "--by", by, "--format", "jsonl"]);
    return parseLines(stdout).map((entry) => `${entry.period_start.slice(5, 13)} ${entry.level} ${entry.log_count}`);
  };
  expect(await stats("day")).toEqual(["07-29T00 warn 3", "07-30T00 error 1"]);
  expect(await stats("hour")).toEqual(["07-29T17 warn 1", "07-29T23 warn 2", "07-30T00 error 1"]);
});

test("stores each line once over a second run, growth and compression, unless --again is given", async () => {
  const service = uniqueName();
  const path = fileWith(lines([1, 2]));
  const run = (...args) => ship(["--service", service, ...args]);
  await run(path);
  appendFileSync(path, lines([3]));
  await run(path);
  appendFileSync(`${path}.1.gz`, gzipSync(lines([1, 2, 3, 4])));
  expect((await run(`${path}.1.gz`)).stderr).toContain("Resuming from line 4");
  expect(await messages(service)).toEqual(["1", "2", "3", "4"]);
  await run(path, "--again");
  expect(await messages(service)).toHaveLength(7);
});

test("skips a copy that was made before a log's last lines", async () => {
  const service = uniqueName();
  const path = fileWith(lines(range(300)));
  appendFileSync(`${path}.1`, lines(range(200)));
  expect((await ship(["--service", service, path, `${path}.1`])).stderr).toContain("earlier copy");
  expect(await messages(service)).toHaveLength(300);
});

test("ships standard input, also gzipped, through a lost acknowledgement", async () => {
  const [service, proxy] = [uniqueName(), await proxyTo(collector.url)];
  proxy.loseNextAcknowledgement();
  const { code } = await ship(["--service", service, "--url", proxy.url], { input: gzipSync(lines(range(3000))) });
  expect([code, proxy.lostAcknowledgements]).toEqual([0, 1]);
  expect(await messages(service)).toEqual(range(3000).map(String));
});

test("ships a file that is larger than its heap", async () => {
  const service = uniqueName();
  const path = fileWith(`2024-03-15 10:30:45 INFO ${"x".repeat(975)}\n`.repeat(100_000));
  const args = ["--max-old-space-size=48", COMMAND, "ship", path, "--service", service, "--url", collector.url];
  expect(await start(process.execPath, args).ended).toMatchObject({ code: 0 });
  expect((await collector.client.getStats({ source_name: service, from: "2024-01-01" })).summary.log_count).toBe(
    100_000,
  );
});

test("reports records that are too old with the fix, and stores them once it is applied", async () => {
  const dataDir = await dataFolder();
  const path = fileWith(`${lines([1])}${new Date().toISOString()} INFO 2\n`);
  const strict = await serve(["--data-dir", dataDir]);
  expect(await logferry(["ship", path, "--url", strict.url])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(
      /Line 1: .*older than the retention of 30d.*--retention off.*Stored 1 record\. 1 record was rejected/s,
    ),
  });
  await strict.stop();
  const { url } = await serve(["--data-dir", dataDir, "--retention", "off"]);
  expect(await logferry(["ship", path, "--url", url])).toMatchObject({ code: 0 });
  expect((await allEntries(url, { source: "client" })).map(({ message }) => message)).toEqual(["1", "2"]);
});

test("ships the other files when one is missing, and fails", async () => {
  const service = uniqueName();
  expect(await ship(["--service", service, "missing.log", fileWith(lines([1]))])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Cannot ship missing.log: There is no such file."),
  });
  expect(await messages(service)).toEqual(["1"]);
});

test("refuses an archive, stores nothing of it, and ships the other files", async () => {
  const service = uniqueName();
  const archive = fileWith(Buffer.from("PK\x03\x04\nINFO m\n"), "logs.zip");
  expect(await ship(["--service", service, archive, fileWith('{"n":1}')])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/zip archive.*: unzip \S+logs\.zip\n.*1 record had no message/),
  });
  expect(await messages(service)).toEqual(['{"n":1}']);
});

describe("what Logferry exports", () => {
  const timestamp = "2023-05-06T07:08:09.123456Z";
  const ids = { trace_id: "1".repeat(32), span_id: "2".repeat(16), tag: "007" };
  const attributes = { id: 5, note: "two  words", user: { name: "a b", ids: [1] } };
  const records = [
    { timestamp, severity: "WARN", body: '=1+1, "set" x=5', logger: "books.db", ...ids, attributes },
    { timestamp, severity: "ERROR", body: "Error: no shelf" },
    { timestamp, severity: "DEBUG", body: "", attributes: { n: 1 } },
  ];
  const partsOf = ({ timestamp, level, message, component, tag, attributes }) => ({
    timestamp,
    level,
    message,
    component: component || "",
    tag: tag ?? null,
    attributes,
  });

  test("is read back, in each format of logferry logs", async () => {
    const source_name = uniqueName();
    const header = { producer_id: source_name, first_sequence: 0, source_name, resource: { "host.name": "h1" } };
    await collector.client.submit(header, records);
    const entries = await collector.entries({ source_name });
    const flags = ["--url", collector.url, "--service", source_name, "--from", "2023-01-01", "--order", "asc"];
    const exported = (format) => logferry(["logs", ...flags, "--format", format]).then(({ stdout }) => stdout);
    const texts = await Promise.all(["table", "jsonl", "json", "tsv", "csv"].map(exported));
    for (const text of texts) {
      expect(read(text).map(partsOf)).toEqual(entries.map(partsOf));
      expect(read(text)[0]).toMatchObject({ service: source_name, traceId: ids.trace_id });
    }

    const [shipped, posted] = [uniqueName(), uniqueName()];
    await ship(["--service", shipped, fileWith(texts.at(-1), "logferry.csv")]);
    await request(`${collector.url}/api/v1/logs?service=${posted}`, { body: texts.at(-1) });
    for (const copy of [shipped, posted]) {
      expect(await collector.entries({ source_name: copy })).toMatchObject(
        entries.map((entry) => ({ ...partsOf(entry), span_id: entry.span_id, resource: entry.resource })),
      );
    }
  });
});

describe("the submit route reads as ship does", () => {
  const submit = async (body) => {
    const service = uniqueName();
    const response = await request(`${collector.url}/api/v1/logs?service=${service}`, { body });
    return { ...response, entries: await collector.entries({ source_name: service }) };
  };
  const event = { timestamp: 1710498645000, message: "level=warn msg=m", ingestionTime: 1 };

  test.each([
    ["an export", 2, JSON.stringify({ events: [event, event] }, null, 2)],
    ["an export that is long enough for the thread", 1500, JSON.stringify({ events: Array(1500).fill(event) })],
    ["a log in text", 2, "api-1  | 2024-03-15 11:30:45 CET [7] WARNING:  m\n".repeat(2)],
    ["a long log in text", 1500, "2024-03-15 10:30:45 WARN m\n".repeat(1500)],
    [
      "a date that a later one disambiguates",
      2,
      ["01", "15"].map((day) => `{"time":"${day}/03/2024 10:30","level":"warn","msg":"m"}`).join("\n"),
    ],
  ])("%s", async (_what, count, body) => {
    const { body: response, entries } = await submit(body);
    expect(response).toEqual({ accepted: count, rejected: [] });
    expect(
      new Set(entries.map(({ timestamp, level, message }) => `${timestamp.slice(0, 7)} ${level} ${message}`)),
    ).toEqual(new Set(["2024-03 warn m"]));
  });

  test("and warns of a record in which it finds no message", async () => {
    expect(await submit('{"severity":"DEFAULT","n":1}')).toMatchObject({
      body: { warning: expect.stringContaining("No message could be found in 1") },
      entries: [{ level: "info", message: '{"severity":"DEFAULT","n":1}' }],
    });
  });

  test.each([
    ["an archive", "BZh91AY&SY", "bunzip2"],
    ["a log whose zone is ambiguous", "2024-03-15 10:30:45 IST INFO m", "Asia/Kolkata"],
  ])("and refuses %s", async (_what, body, advice) => {
    const { status, body: response, entries } = await submit(body);
    expect([status, JSON.stringify(response), entries]).toEqual([400, expect.stringContaining(advice), []]);
  });
});

test("a Loki push is read by what the lines of its stream show", async () => {
  const app = uniqueName();
  const sent = [
    "warn: late",
    "error: no room",
    "TypeError: no shelf\n    at f (a.js:1:1)",
    '{"@t":"2024-03-15T10:30:45Z","@m":"m"}',
  ];
  const values = sent.map((line, index) => [`171049864${index}000000000`, line]);
  const headers = { "content-type": "application/json" };
  await request(`${collector.url}/loki/api/v1/push`, { json: { streams: [{ stream: { app }, values }] }, headers });
  expect((await collector.entries({ source_name: app })).map(({ level, message }) => [level, message])).toEqual([
    ["warn", "late"],
    ["error", "no room"],
    ["error", sent[2]],
    ["info", "m"],
  ]);
});
