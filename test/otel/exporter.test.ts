import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { makeLogger, OtlpLogExporter } from "@logferry/telemetry";
import { expect, onTestFinished, test, vi } from "vitest";
import { range } from "../support/files.js";
import { LOGS } from "../support/otlp.js";
import { telemetryWith } from "../support/telemetry.js";

const log = makeLogger("billing");

/** A server that sends each of the given responses once, and then 200. */
async function receiver(...responses) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ url: request.url, headers: request.headers, body: await buffer(request), at: Date.now() });
    const [status, headers, body] = responses.shift() ?? [200];
    if (status === "cut") request.socket.destroy();
    else response.writeHead(status, headers).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return { requests, url: `http://127.0.0.1:${server.address().port}` };
}

function exporting(options) {
  const exporter = new OtlpLogExporter(options);
  return { exporter, ...telemetryWith({ serviceName: "shop", exporters: [exporter] }) };
}

test.each(["http/protobuf", "http/json"])("writes %s that OpenTelemetry's own decoder reads", async (protocol) => {
  const { url, requests } = await receiver();
  vi.stubEnv("OTEL_EXPORTER_OTLP_ENDPOINT", `${url}/base/`);
  vi.stubEnv("OTEL_EXPORTER_OTLP_HEADERS", "a=1,b=x%20y");
  vi.stubEnv("OTEL_EXPORTER_OTLP_LOGS_HEADERS", "a=2");
  vi.stubEnv("OTEL_EXPORTER_OTLP_PROTOCOL", protocol);
  vi.stubEnv("OTEL_EXPORTER_OTLP_LOGS_COMPRESSION", "gzip");
  const { telemetry, records } = exporting();
  log.warn(
    { trace_id: "ab".repeat(16), big: 2n ** 63n - 1n, zero: 0, part: 0.5, deep: { list: [false, "é"] } },
    "sent",
  );
  await telemetry.flush();

  const [{ url: path, headers, body }] = requests;
  expect([path, headers]).toMatchObject(["/base/v1/logs", { a: "2", b: "x y", "content-encoding": "gzip" }]);
  const Request = LOGS.ExportLogsServiceRequest;
  const hexAsBytes = (key, value) => (key.endsWith("Id") ? Buffer.from(value, "hex") : value);
  const message =
    protocol === "http/json"
      ? Request.fromObject(JSON.parse(gunzipSync(body), hexAsBytes))
      : Request.decode(gunzipSync(body));
  const [{ resource, scopeLogs }] = Request.toObject(message, { longs: String }).resourceLogs;
  expect(resource.attributes).toContainEqual({ key: "service.name", value: { stringValue: "shop" } });
  const list = { arrayValue: { values: [{ boolValue: false }, { stringValue: "é" }] } };
  const timeUnixNano = `${Date.parse(records[0].timestamp)}000000`;
  expect(scopeLogs).toEqual([
    {
      scope: { name: "billing" },
      logRecords: [
        {
          timeUnixNano,
          observedTimeUnixNano: timeUnixNano,
          severityNumber: 13,
          severityText: "WARN",
          body: { stringValue: "sent" },
          traceId: Buffer.alloc(16, 0xab),
          attributes: [
            { key: "big", value: { intValue: "9223372036854775807" } },
            { key: "zero", value: { intValue: "0" } },
            { key: "part", value: { doubleValue: 0.5 } },
            { key: "deep", value: { kvlistValue: { values: [{ key: "list", value: list }] } } },
          ],
        },
      ],
    },
  ]);
});

test("uses the logs endpoint as it is, and ignores a bad variable with a warning", async () => {
  const { url, requests } = await receiver();
  vi.stubEnv("OTEL_EXPORTER_OTLP_LOGS_ENDPOINT", `${url}/mine`);
  vi.stubEnv("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc");
  const { telemetry, diagnostics } = telemetryWith();
  telemetry.addTelemetrySink(new OtlpLogExporter());
  log.info("m");
  await telemetry.flush();
  expect(requests).toMatchObject([{ url: "/mine", headers: { "content-type": "application/x-protobuf" } }]);
  expect(diagnostics).toEqual([expect.stringContaining("Ignoring OTEL_EXPORTER_OTLP_PROTOCOL")]);
});

test("retries a broken connection and the statuses that OTLP names, no sooner than Retry-After says", async () => {
  const { url, requests } = await receiver(["cut"], [429, { "retry-after": "1" }], [502], [503], [504]);
  const { exporter } = exporting({ url });
  log.info("m");
  await exporter.flush({ timeoutMs: 20_000 });
  expect([requests.length, exporter.stats().acknowledged]).toEqual([6, 1]);
  expect(requests[2].at - requests[1].at).toBeGreaterThanOrEqual(990);
});

test("retries neither other failures nor a partial success, and counts what they reject", async () => {
  const partial = LOGS.ExportLogsServiceResponse.encode({
    partialSuccess: { rejectedLogRecords: 1, errorMessage: "too old" },
  }).finish();
  const { url, requests } = await receiver([200, {}, partial], [400], [500]);
  const { exporter, diagnostics } = exporting({ url, batchSize: 2 });
  for (const _ of range(6)) log.info("m");
  await exporter.flush();
  expect([requests.length, exporter.stats()]).toEqual([
    3,
    { emitted: 6, acknowledged: 1, pending: 0, dropped: 0, rejected: 5 },
  ]);
  expect(diagnostics).toEqual([expect.stringContaining("too old")]);
});

test("drops and counts the oldest records when its queue is full", async () => {
  const { exporter } = exporting({ url: (await receiver()).url, batchSize: 10, maxQueueBytes: 10_000 });
  for (const _ of range(1000)) log.info("m");
  await exporter.flush();
  const { acknowledged, dropped } = exporter.stats();
  expect([acknowledged + dropped, dropped > 800]).toEqual([1000, true]);
});
