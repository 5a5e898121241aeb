import { makeLogger, withSpan } from "@logferry/telemetry";
import { expect, test } from "vitest";
import { logferry, sharedCollector, uniqueName } from "../support/collector.js";
import { temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";
import { runScript, start } from "../support/processes.js";
import { runApplication } from "../support/scripts.js";
import { proxyTo, streamingTo } from "../support/telemetry.js";

const collector = sharedCollector();
const log = makeLogger("app");
const get = async (path) => (await request(`${collector.url}/api/v1/${path}`)).body;

test("records sync and async work as spans, with errors, and passes results and errors on", async () => {
  const { telemetry, service } = streamingTo(collector.url);
  const error = new RangeError("too far");
  const traceId = await withSpan("outer", async (span) => {
    expect(withSpan("sync", () => 7, { attributes: { blob: "x".repeat(3e6) } })).toBe(7);
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect(() => withSpan("throws", () => JSON.parse("{"))).toThrow(SyntaxError);
    await expect(withSpan("rejects", () => Promise.reject(error))).rejects.toBe(error);
    log.info("inside");
    return span.spanContext().traceId;
  });
  await telemetry.flush();
  const { spans, logs } = await get(`traces/${traceId}`);
  const named = Object.fromEntries(spans.map((span) => [span.name, span]));
  expect(named).toMatchObject({
    outer: { depth: 0, status: "unset", source_name: service, resource: { "process.pid": process.pid } },
    sync: { depth: 1, status: "unset", attributes: { blob: expect.stringMatching(/^x+…$/) } },
    throws: { depth: 1, status: "error" },
    rejects: {
      depth: 1,
      status_message: "too far",
      events: [{ name: "exception", attributes: { "exception.type": "RangeError" } }],
    },
  });
  expect(logs).toMatchObject([{ message: "inside", span_id: named.outer.span_id }]);
});

test("keeps spans and metrics in the spool through a kill, and stores them once through a lost acknowledgement", async () => {
  const proxy = await proxyTo(undefined);
  const settings = { service: uniqueName(), url: proxy.url, spoolDirectory: temporaryFolder() };
  const { reported } = await runApplication(
    settings,
    `const { makeMeter, withSpan } = await import("@logferry/telemetry");
     makeMeter("app").createCounter("spooled").add(3);
     await telemetry.flush({ timeoutMs: 10 });
     withSpan("last", (span) => report(span.spanContext().traceId));
     setImmediate(() => process.kill(process.pid, "SIGKILL"));`,
  );
  proxy.target = collector.url;
  proxy.loseNextAcknowledgement();
  await runApplication(settings, "await telemetry.shutdown();");
  expect(proxy.lostAcknowledgements).toBe(1);
  expect((await get(`traces/${reported}`)).spans).toMatchObject([{ name: "last", source_name: settings.service }]);
  expect((await get("metrics/points?name=spooled")).points).toMatchObject([{ value: 3 }]);
});

test("spools the metrics of a script that just ends, and masks redacted keys in spans", async () => {
  const settings = { service: uniqueName(), url: collector.url, spoolDirectory: temporaryFolder() };
  const { reported } = await runApplication(
    settings,
    `const { makeMeter, withSpan } = await import("@logferry/telemetry");
     makeMeter("app").createCounter("unflushed").add(3);
     const attributes = { "db.password": "secret", user: "ann" };
     withSpan("s", (span) => report(span.addEvent("e", attributes).spanContext().traceId), { attributes });`,
    { logging: { redact: ["password"] } },
  );
  await runApplication(settings, "await telemetry.shutdown();");
  const attributes = { "db.password": "[Redacted]", user: "ann" };
  expect((await get(`traces/${reported}`)).spans).toMatchObject([{ attributes, events: [{ attributes }] }]);
  expect((await get("metrics/points?name=unflushed")).points).toMatchObject([{ value: 3 }]);
});

test("joins an application's own SDK, replaces nothing of it, and offers it exporters", async () => {
  const { reported } = await runApplication(
    { service: uniqueName(), url: collector.url },
    `const { makeMeter, StreamingMetricExporter, StreamingSpanExporter, withSpan } = await import("@logferry/telemetry");
     const { metrics, trace } = await import("@opentelemetry/api");
     const { BasicTracerProvider, BatchSpanProcessor } = await import("@opentelemetry/sdk-trace-base");
     const { MeterProvider, PeriodicExportingMetricReader } = await import("@opentelemetry/sdk-metrics");
     const resource = (await import("@opentelemetry/resources")).resourceFromAttributes({ "service.name": "their-name" });
     const tracers = new BasicTracerProvider({ resource, spanProcessors: [new BatchSpanProcessor(new StreamingSpanExporter())] });
     const meters = new MeterProvider({ resource, readers: [new PeriodicExportingMetricReader({ exporter: new StreamingMetricExporter(streaming) })] });
     trace.setGlobalTracerProvider(tracers);
     metrics.setGlobalMeterProvider(meters);
     const traceId = withSpan("joined", (span) => span.spanContext().traceId);
     makeMeter("app").createCounter("theirs").add(1);
     report({ traceId, kept: trace.getTracerProvider().getDelegate() === tracers && metrics.getMeterProvider() === meters });
     await Promise.all([tracers.shutdown(), meters.shutdown()]);
     await telemetry.shutdown();`,
  );
  expect(reported.kept).toBe(true);
  expect((await get(`traces/${reported.traceId}`)).spans).toMatchObject([
    { name: "joined", source_name: "their-name" },
  ]);
  expect((await get("metrics/points?name=theirs")).points).toMatchObject([{ value: 1, source_name: "their-name" }]);
});

test("loads no SDK and no protobuf library in an application that only logs", async () => {
  const { reported } = await runApplication(
    { service: uniqueName(), url: collector.url },
    `const { cache } = (await import("node:module")).createRequire(process.cwd() + "/");
     const loaded = () => [...new Set(Object.keys(cache).flatMap((path) => /@opentelemetry.[\\w-]+|(?:opentelemetry|protobuf)\\.js$/.exec(path) ?? []))];
     log.info("m");
     await telemetry.flush();
     const before = loaded();
     (await import("@logferry/telemetry")).withSpan("now", () => {});
     report({ before, after: loaded() });`,
  );
  expect(reported).toEqual({
    before: ["@opentelemetry/api"],
    after: ["@opentelemetry/api", "opentelemetry.js"],
  });
});

test("the example of two services gives one trace, with both services' logs and the baggage", async () => {
  const env = { LOGFERRY_URL: collector.url };
  const { stdout } = await start(process.execPath, ["examples/two-services/frontend.js"], { env }).ended;
  const shown = await logferry(stdout.trim().split(" ").slice(2), { env });
  expect(shown.stdout.replace(/^.{12}| {2}[\d.]+ ms/gm, "").split("\n")).toEqual([
    "▸ checkout  frontend",
    "  INFO Checkout started  customer=acme",
    "  ▸ POST /charge  billing",
    "    ▸ card gateway  billing",
    "    INFO Card charged  amount=42 customer=acme",
    "  INFO Checkout finished  status=200 customer=acme",
    "",
  ]);
});

test("the example service's records are all counted", async () => {
  await start(process.execPath, ["examples/service.js"], { env: { LOGFERRY_URL: collector.url } }).ended;
  const { entries } = await collector.client.getStats({ source_name: "shop", level: "error" });
  expect(entries.reduce((sum, { log_count }) => sum + log_count, 0)).toBe(10);
});

test("follows OTEL_PROPAGATORS and an exporter of none, and warns once of what it cannot follow", async () => {
  const source = `
    import { injectContext, makeMeter, startTelemetry, withBaggage, withSpan } from "@logferry/telemetry";
    const telemetry = startTelemetry();
    makeMeter("app").createCounter("hits").add(1);
    withSpan("first", () => makeMeter("other"));
    const headers = withSpan("second", () => withBaggage({ a: "1" }, injectContext));
    await telemetry.shutdown();
    console.log(Object.keys(headers).join(), telemetry.streaming.stats().emitted);`;
  const run = (exporter, OTEL_PROPAGATORS) =>
    runScript(source, {
      env: {
        LOGFERRY_URL: collector.url,
        OTEL_TRACES_EXPORTER: exporter,
        OTEL_METRICS_EXPORTER: exporter,
        OTEL_PROPAGATORS,
      },
    });
  const [followed, ignored] = await Promise.all([run("none", "tracecontext"), run("otlp", "b3,baggage")]);
  expect(followed).toMatchObject({ stdout: "traceparent 0\n", stderr: "" });
  expect([ignored.stdout, ignored.stderr.match(/Ignoring \w+ in \w+/g)]).toEqual([
    "baggage 3\n",
    [
      "Ignoring otlp in OTEL_METRICS_EXPORTER",
      "Ignoring b3 in OTEL_PROPAGATORS",
      "Ignoring otlp in OTEL_TRACES_EXPORTER",
    ],
  ]);
});
