// From a log call to a stored entry and its count, through real processes and the embedded PostgreSQL.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { logferry, sharedCollector, uniqueName, unusedUrl } from "../support/collector.js";
import { checkout, range, temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";
import { start } from "../support/processes.js";
import { runApplication } from "../support/scripts.js";
import { proxyTo } from "../support/telemetry.js";

const collector = sharedCollector();
const messagesOf = async (service) => (await collector.entries({ source_name: service })).map(({ message }) => message);

async function jsonFrom(...args) {
  const { stdout, stderr, code } = await logferry([...args, "--url", collector.url, "--format", "json"]);
  expect([code, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

test("an application's log calls are found by the logs command and counted by the stats command", async () => {
  const service = uniqueName();
  const { reported } = await runApplication(
    { service, url: collector.url, spoolDirectory: temporaryFolder() },
    `log.info({ invoice: 41 }, "sent");
     log.error({ invoice: 42 }, "refused");
     await telemetry.shutdown();
     report();`,
  );
  expect(reported).toEqual({ emitted: 2, acknowledged: 2, pending: 0, dropped: 0, rejected: 0 });
  expect(await jsonFrom("logs", `service:${service}`, "invoice>41")).toMatchObject([
    { source_name: service, component: "app", level: "error", message: "refused", attributes: { invoice: 42 } },
  ]);
  const counts = await jsonFrom("stats", `service:${service}`, "--group-by", "level");
  expect(counts).toMatchObject(["error", "info"].map((level) => ({ level, log_count: 1 })));
});

test("a program with no logging code delivers its console output and its crash through the preload", async () => {
  const args = ["--import", "@logferry/telemetry/register", join(checkout, "examples/no-code/app.js")];
  const { code } = await start(process.execPath, args, { env: { LOGFERRY_URL: collector.url } }).ended;
  expect(code).toBe(1);
  expect(await collector.entries({ source_name: "greeter" })).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ level: "info", message: "Greeting ann", trace_id: expect.any(String) }),
      expect.objectContaining({ level: "fatal", message: "Crashed on purpose" }),
    ]),
  );
});

test("records that are logged during an outage are delivered by the next run, once and in order", async () => {
  const proxy = await proxyTo(await unusedUrl());
  const settings = { service: uniqueName(), url: proxy.url, spoolDirectory: temporaryFolder() };
  const first = await runApplication(
    settings,
    `for (let n = 0; n < 500; n++) log.info(String(n));
     await telemetry.shutdown({ timeoutMs: 100 });
     report();`,
  );
  expect(first.reported).toMatchObject({ acknowledged: 0, pending: 500 });

  proxy.target = collector.url;
  await runApplication(settings, `log.info("500"); await telemetry.shutdown();`);
  expect(await messagesOf(settings.service)).toEqual(range(501).map(String));
});

test("shipping a file again stores only the lines that are new", async () => {
  const [service, file] = [uniqueName(), join(temporaryFolder(), "app.log")];
  for (const message of ["first", "second"]) {
    appendFileSync(file, `${JSON.stringify({ time: new Date(), level: "info", msg: message })}\n`);
    expect(await logferry(["ship", file, "--service", service, "--url", collector.url])).toMatchObject({ code: 0 });
  }
  expect(await messagesOf(service)).toEqual(["first", "second"]);
});

test("an OTLP request that is sent twice with one Idempotency-Key is stored once", async () => {
  const service = uniqueName();
  const resource = { attributes: [{ key: "service.name", value: { stringValue: service } }] };
  const logRecords = [{ timeUnixNano: `${Date.now()}000000`, body: { stringValue: "exported" } }];
  const json = { resourceLogs: [{ resource, scopeLogs: [{ logRecords }] }] };
  const headers = { "idempotency-key": service };
  for (const _ of range(2))
    expect(await request(`${collector.url}/v1/logs`, { json, headers })).toMatchObject({ status: 200 });
  expect(await messagesOf(service)).toEqual(["exported"]);
});
