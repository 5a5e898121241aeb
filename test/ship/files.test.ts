import { appendFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { allEntries, COMMAND, logferry, serve, sharedCollector, uniqueName } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { parseLines, range } from "../support/files.js";
import { start } from "../support/processes.js";
import { fileWith } from "../support/ship.js";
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

test("stores each line once over a second run, growth and compression, unless it is told to ship again", async () => {
  const service = uniqueName();
  const path = fileWith(lines([1, 2]));
  const run = (...args) => ship(["--service", service, ...args]);
  await run(path);
  appendFileSync(path, lines([3]));
  await run(path);
  appendFileSync(`${path}.1.gz`, gzipSync(lines([1, 2, 3, 4])));
  expect((await run(`${path}.1.gz`)).stderr).toContain("Going on from line 4");
  expect(await messages(service)).toEqual(["1", "2", "3", "4"]);
  await run(path, "--again");
  expect(await messages(service)).toHaveLength(7);
});

test("passes over a copy that was made before a log's last lines", async () => {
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

test("reports records that are too old with the remedy, and stores them once that is applied", async () => {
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

test("shows how the first lines would be read, with no collector", async () => {
  const { stdout } = await logferry([
    "ship",
    fileWith(lines(range(50))),
    "--dry-run",
    "--tz",
    "Europe/Berlin",
    "--format",
    "jsonl",
  ]);
  expect(parseLines(stdout)).toHaveLength(10);
  expect(parseLines(stdout)[0]).toMatchObject({
    line: 1,
    format: "plain",
    timestamp: "2024-03-15T09:30:45.000Z",
    service: "app",
  });
});

test("a dry run says when it had to guess the encoding", async () => {
  const { stdout, stderr } = await logferry(["ship", "--dry-run"], { input: Buffer.from("INFO caf\xe9\n", "latin1") });
  expect([stdout, stderr]).toEqual([expect.stringContaining("café"), expect.stringContaining("--encoding")]);
});
