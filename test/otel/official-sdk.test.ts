import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import * as logsGrpc from "@opentelemetry/exporter-logs-otlp-grpc";
import * as logsJson from "@opentelemetry/exporter-logs-otlp-http";
import * as logsProto from "@opentelemetry/exporter-logs-otlp-proto";
import * as metricsGrpc from "@opentelemetry/exporter-metrics-otlp-grpc";
import * as metricsJson from "@opentelemetry/exporter-metrics-otlp-http";
import * as metricsProto from "@opentelemetry/exporter-metrics-otlp-proto";
import * as tracesGrpc from "@opentelemetry/exporter-trace-otlp-grpc";
import * as tracesJson from "@opentelemetry/exporter-trace-otlp-http";
import * as tracesProto from "@opentelemetry/exporter-trace-otlp-proto";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";
import { AggregationType, MeterProvider, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
import { SimpleSpanProcessor, TracerProvider } from "@opentelemetry/sdk-trace";
import { beforeAll, describe, expect, test } from "vitest";
import { portOf, sharedCollector, uniqueName } from "../support/collector.js";
import { request } from "../support/http.js";

const collector = sharedCollector(["--grpc-port", "0"]);
let grpcUrl = "";
beforeAll(async () => {
  grpcUrl = `http://127.0.0.1:${await portOf(collector, "gRPC")}`;
});
const get = async (path) => (await request(`${collector.url}/api/v1/${path}`)).body;
const VALUES = { text: "é😀", yes: true, no: false, zero: 0, whole: -42, part: 0.25, list: ["a", "b"], empty: "" };

describe.each([
  ["JSON", { ...logsJson, ...tracesJson, ...metricsJson }, "none"],
  ["protobuf with gzip", { ...logsProto, ...tracesProto, ...metricsProto }, "gzip"],
  ["gRPC with gzip", { ...logsGrpc, ...tracesGrpc, ...metricsGrpc }, "gzip"],
])(
  "the official exporters in %s",
  (encoding, { OTLPLogExporter, OTLPTraceExporter, OTLPMetricExporter }, compression) => {
    const service = uniqueName();
    const described = { "service.name": service, "host.name": "h" };
    const resource = resourceFromAttributes(described);
    const to = (signal) => ({
      url: encoding.startsWith("gRPC") ? grpcUrl : `${collector.url}/v1/${signal}`,
      compression,
    });

    test("send logs that read back equal", async () => {
      const provider = new LoggerProvider({
        resource,
        processors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter(to("logs")) })],
      });
      const ids = { traceId: "a1".repeat(16), spanId: "b2".repeat(8), traceFlags: 0 };
      const timestamp = new Date();
      const shared = { timestamp, observedTimestamp: timestamp };
      const logger = provider.getLogger("lib");
      logger.emit({
        ...shared,
        severityNumber: 13,
        body: "plain",
        attributes: { ...VALUES, deep: { a: [1] } },
        context: trace.setSpanContext(ROOT_CONTEXT, ids),
      });
      logger.emit({ ...shared, severityNumber: 18, severityText: "Bad", body: { a: 1 }, eventName: "it.broke" });
      await provider.shutdown();
      const [plain, event] = await collector.entries({ source_name: service });
      expect(plain).toMatchObject({
        timestamp: timestamp.toISOString(),
        level: "warn",
        component: "lib",
        message: "plain",
        trace_id: ids.traceId,
        span_id: ids.spanId,
      });
      expect([plain.attributes, plain.resource]).toEqual([{ ...VALUES, deep: { a: [1] } }, described]);
      expect([event.level, event.message, event.attributes]).toEqual([
        "error",
        '{"a":1}',
        { "event.name": "it.broke", "otel.body": { a: 1 }, "otel.severity_number": 18, "otel.severity_text": "Bad" },
      ]);
    });

    test("send spans that read back equal", async () => {
      const provider = new TracerProvider({
        resource,
        spanProcessors: [new SimpleSpanProcessor({ exporter: new OTLPTraceExporter(to("traces")) })],
      });
      const tracer = provider.getTracer("lib", "2.0");
      const second = Math.floor(Date.now() / 1000) - 5;
      const link = {
        context: { traceId: "c3".repeat(16), spanId: "d4".repeat(8), traceFlags: 1 },
        attributes: { why: "retry" },
      };
      const parent = tracer.startSpan("parent", {
        kind: SpanKind.SERVER,
        attributes: VALUES,
        links: [link],
        startTime: [second, 123_456_789],
      });
      const child = tracer.startSpan(
        "child",
        { startTime: [second, 200_000_000] },
        trace.setSpan(ROOT_CONTEXT, parent),
      );
      child
        .addEvent("missed", { key: "k" }, [second, 200_000_001])
        .setStatus({ code: SpanStatusCode.ERROR, message: "no" })
        .end([second, 250_000_000]);
      parent.end([second + 1, 123_456_789]);
      await provider.shutdown();
      const { traceId, spanId } = parent.spanContext();
      expect((await get(`traces/${traceId}`)).spans).toMatchObject([
        {
          depth: 0,
          name: "parent",
          span_id: spanId,
          parent_span_id: null,
          kind: "server",
          status: "unset",
          duration_ms: 1000,
          start_time_unix_nano: `${second}123456789`,
          attributes: VALUES,
          resource: described,
          scope: { name: "lib", version: "2.0" },
          links: [{ trace_id: link.context.traceId, span_id: link.context.spanId, attributes: link.attributes }],
        },
        {
          depth: 1,
          name: "child",
          parent_span_id: spanId,
          status: "error",
          status_message: "no",
          duration_ms: 50,
          events: [{ name: "missed", time_unix_nano: `${second}200000001`, attributes: { key: "k" } }],
        },
      ]);
    });

    test("send metrics that read back equal", async () => {
      const views = [{ instrumentName: "sizes", aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } }];
      const provider = new MeterProvider({
        resource,
        views,
        readers: [new PeriodicExportingMetricReader({ exporter: new OTLPMetricExporter(to("metrics")) })],
      });
      const meter = provider.getMeter("lib");
      meter.createCounter("hits", { unit: "1", description: "Hits" }).add(7, { route: "/" });
      meter.createUpDownCounter("open").add(-2);
      meter.createGauge("heat").record(0);
      const [times, sizes] = [
        meter.createHistogram("times", { advice: { explicitBucketBoundaries: [1, 10] } }),
        meter.createHistogram("sizes"),
      ];
      for (const value of [0, 4, 5.5]) for (const histogram of [times, sizes]) histogram.record(value);
      await provider.shutdown();
      const point = async (name) => (await get(`metrics/points?name=${name}&source_name=${service}`)).points[0];
      expect(await point("hits")).toMatchObject({
        type: "sum",
        value: 7,
        unit: "1",
        description: "Hits",
        is_monotonic: true,
        temporality: "cumulative",
        attributes: { route: "/" },
      });
      expect([await point("open"), await point("heat")]).toMatchObject([
        { type: "sum", value: -2 },
        { type: "gauge", value: 0, resource: described },
      ]);
      const totals = { count: 3, sum: 9.5, min: 0, max: 5.5 };
      expect(await point("times")).toMatchObject({
        type: "histogram",
        ...totals,
        explicit_bounds: [1, 10],
        bucket_counts: [1, 2, 0],
      });
      const { positive, scale, ...rest } = await point("sizes");
      expect(rest).toMatchObject({ type: "exponential_histogram", ...totals, zero_count: 1 });
      expect([positive.offset, positive.bucket_counts.filter(Boolean)]).toEqual([2 * 2 ** scale - 1, [1, 1]]);
      expect((await get("metrics")).metrics).toContainEqual({
        name: "hits",
        type: "sum",
        unit: "1",
        description: "Hits",
        services: expect.arrayContaining([service]),
      });
    });
  },
);
