import { readdirSync } from "node:fs";
import { join } from "node:path";
import { makeLogger } from "@logferry/logging";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { allEntries, logferry, serve, sharedCollector, uniqueName, unusedUrl } from "../support/collector.js";
import { checkout, range, readRecords, temporaryFolder } from "../support/files.js";
import { runScript, start } from "../support/processes.js";
import { application, runApplication } from "../support/scripts.js";
import { proxyTo, streamingTo } from "../support/telemetry.js";

const collector = sharedCollector();
const log = makeLogger("app");
const numbers = async (filter) => (await collector.entries(filter)).map(({ attributes }) => attributes.n);

function logNumbers(count, first) {
  for (const n of range(count, first)) log.info({ n }, "numbered");
}

test("turns a log call into an entry, and into a count", async () => {
  const { streaming, telemetry, filter, service } = streamingTo(collector.url, {}, { serviceVersion: "1.2.3" });
  log.warn({ id: 2n ** 63n, tag: "audit", trace_id: "a".repeat(32) }, "sent %d", 7);
  await telemetry.flush();
  expect(streaming.stats()).toEqual({ emitted: 1, acknowledged: 1, pending: 0, dropped: 0, rejected: 0 });
  expect(await collector.entries(filter)).toMatchObject([
    {
      source: "client",
      source_name: service,
      session_id: expect.stringMatching(/^[0-9a-f-]{36}$/),
      level: "warn",
      component: "app",
      message: "sent 7",
      tag: "audit",
      trace_id: "a".repeat(32),
      attributes: { id: 2n ** 63n },
      resource: { "service.name": service, "service.version": "1.2.3", "process.pid": process.pid },
    },
  ]);
  expect((await collector.client.getStats(filter)).entries).toMatchObject([
    { source: "client", source_name: service, level: "warn", log_count: 1, unique_sessions: 1 },
  ]);
});

test("sends full batches at once, and holds the rest for the interval", async () => {
  const { streaming, filter } = streamingTo(collector.url, { flushIntervalMs: 3_600_000 });
  logNumbers(10_050);
  await expect.poll(() => streaming.stats()).toMatchObject({ acknowledged: 10_000, pending: 50 });
  expect(await numbers(filter)).toEqual(range(10_000));
});

test("sends a lone record when the interval ends", async () => {
  const { filter } = streamingTo(collector.url, { flushIntervalMs: 100 });
  logNumbers(1);
  // Less than the default interval, which would send it too.
  await expect.poll(() => numbers(filter), { timeout: 4500 }).toEqual([0]);
});

test("stores a batch once when its acknowledgement is lost, in the same session", async () => {
  const proxy = await proxyTo(collector.url);
  const { streaming, filter } = streamingTo(proxy.url);
  logNumbers(1);
  await streaming.flush();
  proxy.loseNextAcknowledgement();
  logNumbers(999, 1);
  await streaming.flush();
  expect([proxy.lostAcknowledgements, proxy.connections]).toEqual([1, 2]);
  expect(await numbers(filter)).toEqual(range(1000));
  expect((await collector.client.getStats(filter)).summary).toMatchObject({ log_count: 1000, unique_sessions: 1 });
});

test("reconnects when a connection goes silent without closing", async () => {
  const proxy = await proxyTo(collector.url);
  const { streaming, filter } = streamingTo(proxy.url, { heartbeatIntervalMs: 200 });
  logNumbers(1);
  await streaming.flush();
  proxy.stall();
  logNumbers(100, 1);
  await expect.poll(() => streaming.stats().acknowledged).toBe(101);
  expect(await numbers(filter)).toEqual(range(101));
});

test("cuts and marks one 5 MB record among 1,000", async () => {
  const { streaming, filter } = streamingTo(collector.url);
  logNumbers(500);
  log.info({ n: 500, blob: "é".repeat(2_500_000) }, "large");
  logNumbers(499, 501);
  await streaming.flush();
  const entries = await collector.entries(filter);
  expect(entries.map(({ attributes }) => attributes.n)).toEqual(range(1000));
  expect(entries.filter(({ attributes }) => attributes["logferry.truncated_from_bytes"] > 5e6)).toMatchObject([
    { message: "large", attributes: { blob: expect.stringMatching(/^é{1000,}…$/) } },
  ]);
});

test.each([
  ["spool", { maxSpoolBytes: 100_000 }],
  ["queue", { spoolDirectory: false, maxQueueBytes: 100_000 }],
])("counts what a full %s drops, and stores a record of the gap", async (_kind, options) => {
  const proxy = await proxyTo(undefined);
  const { streaming, filter } = streamingTo(proxy.url, { batchSize: 20, ...options });
  logNumbers(5000);
  const { dropped } = streaming.stats();
  proxy.target = collector.url;
  await streaming.flush();
  expect(streaming.stats()).toEqual({ emitted: 5000, acknowledged: 5000 - dropped, pending: 0, dropped, rejected: 0 });
  expect(await numbers({ ...filter, level: "info" })).toEqual(range(5000 - dropped, dropped));
  expect(await collector.entries({ ...filter, level: "warn" })).toMatchObject([
    { component: "logferry.spool", attributes: { "logferry.lost_records": dropped } },
  ]);
});

test("keeps a rejected record with its reason, for logferry ship to send again", async () => {
  const { streaming, service, filter, spoolDirectory, diagnostics } = streamingTo(collector.url);
  logNumbers(1);
  streaming.exportRecord({ timestamp: "2020-01-01T00:00:00Z", severity: "ERROR", body: "old", service });
  logNumbers(1, 1);
  await streaming.flush();
  expect(streaming.stats()).toMatchObject({ emitted: 3, acknowledged: 2, rejected: 1 });
  const path = join(spoolDirectory, readdirSync(spoolDirectory)[0], "dead-letters.jsonl");
  expect(diagnostics).toEqual([expect.stringContaining(path)]);
  expect(readRecords(path)).toMatchObject([{ body: "old", "logferry.rejected": expect.stringContaining("retention") }]);

  const archive = await serve(["--data-dir", temporaryFolder(), "--retention", "off"]);
  expect(await logferry(["ship", path, "--url", archive.url])).toMatchObject({ code: 0 });
  const entries = await allEntries(archive.url, filter);
  expect(entries.map(({ message, level, attributes }) => [message, level, attributes])).toEqual([["old", "error", {}]]);
});

test("stores and counts a three-hour backlog beside live traffic", async () => {
  const { streaming, filter } = streamingTo(collector.url);
  for (const n of range(1080)) {
    streaming.exportRecord({ timestamp: new Date(Date.now() - n * 10_000).toISOString(), severity: "WARN", body: "" });
    log.info("live");
  }
  await streaming.flush();
  const { entries, summary } = await collector.client.getStats({ ...filter, level: "warn" });
  expect(entries.length).toBeGreaterThanOrEqual(3);
  expect([summary.log_count, (await collector.client.getStats(filter)).summary.log_count]).toEqual([1080, 2160]);
});

test("gets 200,000 records acknowledged and stored at default settings", async () => {
  const service = uniqueName();
  const { reported } = await runApplication(
    { service, url: collector.url },
    `for (let n = 0; n < 200_000; n++) log.info({ n }, "numbered");
     await telemetry.shutdown({ timeoutMs: 50_000 });
     report();`,
  );
  expect(reported).toEqual({ emitted: 200_000, acknowledged: 200_000, pending: 0, dropped: 0, rejected: 0 });
  const sql = `SELECT count(*), count(DISTINCT attributes) AS distinct FROM telemetry_logs WHERE source_name = '${service}'`;
  const { stdout } = await logferry(["sql", sql, "--data-dir", collector.dataDir, "--format", "jsonl"]);
  expect(JSON.parse(stdout)).toEqual({ count: 200_000, distinct: 200_000 });
});

test("streams with no code when LOGFERRY_URL is set, and settles a flush that nothing else keeps alive", async () => {
  const service = uniqueName();
  const { stdout, code } = await runScript(
    `import { makeLogger } from "@logferry/logging";
     import { startTelemetry } from "@logferry/telemetry";
     const telemetry = startTelemetry();
     makeLogger("app").info({ n: 1 }, "m");
     await telemetry.flush();
     console.log(telemetry.streaming.stats().acknowledged);`,
    { env: { LOGFERRY_URL: collector.url.replace("http", "ws"), OTEL_SERVICE_NAME: service } },
  );
  expect([stdout, code]).toEqual(["1\n", 0]);
  expect(await numbers({ source_name: service })).toEqual([1]);
});

test("never keeps a finished process alive, connected or not", async () => {
  for (const url of [collector.url, await unusedUrl()]) {
    const body = 'await new Promise((resolve) => setTimeout(resolve, 200)); log.info("last"); report();';
    const { code, reported } = await runApplication({ service: uniqueName(), url, flushIntervalMs: 3_600_000 }, body);
    expect([code, reported.pending]).toEqual([0, 1]);
  }
});

test.each(["cjs", "esm"])("logs and streams from an application that is bundled into one %s file", async (format) => {
  const [service, folder] = [uniqueName(), temporaryFolder()];
  const contents = application({ service, url: collector.url }, 'log.info({ n: 1 }, "m"); telemetry.shutdown();', {
    filename: "app.log",
  });
  const outfile = join(folder, format === "esm" ? "app.mjs" : "app.cjs");
  // What esbuild asks of every ES module bundle that holds a CommonJS package.
  const js = format === "esm" ? 'const require = (await import("node:module")).createRequire(import.meta.url);' : "";
  await build({
    stdin: { contents, resolveDir: checkout },
    bundle: true,
    platform: "node",
    format,
    outfile,
    banner: { js },
  });
  expect(await start(process.execPath, [outfile], { cwd: folder }).ended).toMatchObject({ code: 0, stderr: "" });
  expect(readRecords(join(folder, "app.log"))).toHaveLength(1);
  expect(await numbers({ source_name: service })).toEqual([1]);
});

test("cuts and marks a record with too many fields, too long a name or too deep a value", async () => {
  const { streaming, filter, service } = streamingTo(collector.url);
  const fields = (count) => Object.fromEntries(range(count).map((n) => [`key${n}`, n]));
  const nested = (depth) => (depth === 0 ? "end" : { inner: nested(depth - 1) });
  log.info(fields(1500), "wide");
  makeLogger("c".repeat(300)).info({ tag: '"'.repeat(300) }, "long");
  streaming.exportRecord({ severity: "INFO", body: "deep", service, attributes: nested(33) });
  log.info({ ...fields(1000), tag: "t".repeat(256) }, "at the limits");
  streaming.exportRecord({ severity: "INFO", body: "deep enough", service, attributes: nested(32) });
  await streaming.flush();

  const [wide, long, deep, ...whole] = await collector.entries(filter);
  const { "logferry.truncated_from_bytes": mark, "logferry.more_attributes": more, ...kept } = wide.attributes;
  expect([{ ...kept, ...more }, mark > 20_000]).toEqual([fields(1500), true]);
  expect(long).toMatchObject({ component: `${"c".repeat(255)}…`, tag: `${'"'.repeat(255)}…` });
  expect(JSON.stringify(deep.attributes)).toMatch(/"inner":"\{\\"inner\\":\\"end\\"\}".*logferry.truncated_from_bytes/);
  expect(whole.map(({ attributes }) => attributes)).toEqual([fields(1000), nested(32)]);
});

test("hands a serverless platform one promise a turn, which settles when the records are stored", async () => {
  const promises = [];
  const { filter } = streamingTo(
    collector.url,
    { flushIntervalMs: 3_600_000 },
    { waitUntil: (promise) => promises.push(promise) },
  );
  logNumbers(3);
  await Promise.all(promises);
  expect([promises.length, await numbers(filter)]).toEqual([1, [0, 1, 2]]);
});
