import { createServer } from "node:http";
import { join } from "node:path";
import { makeLogger } from "@logferry/logging";
import { FileLogExporter, startTelemetry, TelemetryStreamingService } from "@logferry/telemetry";
import { context, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import Fastify from "fastify";
import { pinoHttp } from "pino-http";
import { expect, onTestFinished, test, vi } from "vitest";
import { range, readRecords, temporaryFolder } from "../support/files.js";
import { telemetryWith } from "../support/telemetry.js";

const log = makeLogger("billing.invoice");
const exporter = (methods) => ({ exportRecord() {}, flush() {}, shutdown() {}, ...methods });

test("gives the file exporter and a custom one the same record", async () => {
  const path = join(temporaryFolder(), "telemetry.jsonl");
  const { telemetry, records } = telemetryWith({ serviceName: "billing", exporters: [new FileLogExporter(path)] });
  log.info({ invoice: 42, tag: "audit" }, "sent");
  await telemetry.flush();
  expect(records).toEqual([
    {
      timestamp: expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/),
      severity: "INFO",
      body: "sent",
      logger: "billing.invoice",
      service: "billing",
      tag: "audit",
      attributes: { invoice: 42 },
    },
  ]);
  expect(readRecords(path)).toEqual(records);
});

test("stamps a record with the active span's ids, unless the call passes its own", async () => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  onTestFinished(() => context.disable());
  const { records } = telemetryWith();
  const span = { traceId: "a".repeat(32), spanId: "b".repeat(16), traceFlags: 1 };
  await context.with(trace.setSpanContext(context.active(), span), async () => {
    await new Promise(setImmediate);
    log.info("inside");
    log.info({ trace_id: "C".repeat(32), span_id: "d".repeat(16) }, "passed");
  });
  log.info("outside");
  expect(records.map(({ trace_id, span_id }) => [trace_id, span_id])).toEqual([
    [span.traceId, span.spanId],
    ["c".repeat(32), "d".repeat(16)],
    [undefined, undefined],
  ]);
});

test("flushes and shuts down an exporter that is added later", async () => {
  const { telemetry } = telemetryWith();
  const steps = [];
  log.info("before");
  telemetry.addTelemetrySink({
    exportRecord: (record) => steps.push(record.body),
    flush: () => steps.push("flush"),
    shutdown: () => steps.push("shutdown"),
  });
  log.info("after");
  await telemetry.flush();
  await Promise.all([telemetry.shutdown(), telemetry.shutdown()]);
  expect(steps).toEqual(["after", "flush", "shutdown"]);
});

test.each([
  ["throws", () => JSON.parse("{"), 10_500],
  ["rejects", () => Promise.reject(new Error("no")), 10_000],
  ["never returns", () => new Promise(() => {}), 10_000],
])("keeps running beside an exporter that %s, and reports it once", async (_how, fail, calls) => {
  const exportRecord = vi.fn(fail);
  const { telemetry, records, diagnostics } = telemetryWith({ exporters: [exporter({ exportRecord })] });
  for (const n of range(10_500)) log.info({ n }, "m");
  await telemetry.shutdown({ timeoutMs: 20 });
  expect(records).toHaveLength(10_500);
  expect(exportRecord).toHaveBeenCalledTimes(calls);
  expect(diagnostics).toEqual([expect.stringMatching(/^An exporter failed/)]);
});

test("names a bad option and what it allows", () => {
  expect(() => startTelemetry({ exporters: [{}] })).toThrow(/option exporters.*exportRecord/);
  expect(() => startTelemetry({ serviceNam: "x" })).toThrow(/Unknown option serviceNam/);
  expect(() => new TelemetryStreamingService({ batchSize: 0 })).toThrow(/batchSize: 0.*from 1 to 10000/);
  expect(() => new TelemetryStreamingService({ url: "ftp://x" })).toThrow(/option url.*http, https, ws or wss/);
  expect(() => new TelemetryStreamingService({ url: "http://me:hunter2@x" })).toThrow(
    /^(?!.*hunter2)Invalid option url/,
  );
});

test("serves as Fastify's logger", async () => {
  const { records } = telemetryWith();
  const app = Fastify({ loggerInstance: log }).get("/", async (request) => {
    request.log.warn({ user: 7 }, "in the handler");
    throw new RangeError("broken");
  });
  await app.inject("/");
  expect(records.map(({ body }) => body)).toEqual([
    "incoming request",
    "in the handler",
    "broken",
    "request completed",
  ]);
  expect(records[0].attributes).toMatchObject({ reqId: "req-1", req: { method: "GET", url: "/" } });
  expect(records[1].attributes).toEqual({ reqId: "req-1", user: 7 });
  expect(records[2].attributes["exception.type"]).toBe("RangeError");
});

test("serves as pino-http's logger", async () => {
  const { records } = telemetryWith({ redact: ["authorization"] });
  const middleware = pinoHttp({ logger: log });
  const server = createServer((request, response) => middleware(request, response, () => response.end()));
  onTestFinished(() => server.close());
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  await fetch(`http://127.0.0.1:${server.address().port}/x`, { headers: { authorization: "secret" } });
  await expect.poll(() => records).toHaveLength(1);
  expect(records[0].attributes).toMatchObject({
    req: { url: "/x", headers: { authorization: "[Redacted]" } },
    res: { statusCode: 200 },
  });
});
