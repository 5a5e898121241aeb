import { deflateRawSync, deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { sharedCollector, uniqueName } from "../support/collector.js";
import { range } from "../support/files.js";
import { request } from "../support/http.js";
import { attributes, LOGS, nanosAgo, otlpRequest } from "../support/otlp.js";

const collector = sharedCollector();
const post = (signal, json, options) => request(`${collector.url}/v1/${signal}`, { json, ...options });
const get = async (path, query) =>
  (await request(`${collector.url}/api/v1/${path}?${new URLSearchParams(query)}`)).body;
const id = (n, digits) => n.toString(16).padStart(digits, "0");

async function postProtobuf(body) {
  const response = await fetch(`${collector.url}/v1/logs`, {
    method: "POST",
    body,
    headers: { "content-type": "application/x-protobuf" },
  });
  return {
    status: response.status,
    type: response.headers.get("content-type"),
    bytes: Buffer.from(await response.arrayBuffer()),
  };
}

describe("logs", () => {
  test("keeps all that a record and its scope supply, in any spelling that JSON allows", async () => {
    const [service, observed] = [uniqueName(), nanosAgo(5000)];
    const record = {
      observedTimeUnixNano: "OBSERVED",
      severityText: "Warning",
      traceId: "AB".repeat(16),
      spanId: "00".repeat(8),
      flags: 1,
      droppedAttributesCount: 2,
      unknown: 1,
      attributes: attributes({
        big: { intValue: "9223372036854775807" },
        raw: { bytesValue: "AAE=" },
        odd: { doubleValue: "NaN" },
        none: {},
      }),
    };
    const scope = { name: "lib", version: "1", attributes: attributes({ a: "b" }) };
    const body = JSON.stringify(otlpRequest("Logs", service, [record], scope)).replace('"OBSERVED"', observed);
    expect(await request(`${collector.url}/v1/logs`, { body })).toMatchObject({ status: 200, body: {} });
    const [entry] = await collector.entries({ source_name: service });
    expect(entry).toMatchObject({
      timestamp: new Date(Number(observed.slice(0, -6))).toISOString(),
      level: "warn",
      trace_id: "ab".repeat(16),
      span_id: null,
    });
    expect(entry.attributes).toEqual({
      big: 2n ** 63n - 1n,
      raw: "AAE=",
      odd: "NaN",
      none: null,
      "otel.severity_text": "Warning",
      "otel.flags": 1,
      "otel.dropped_attributes_count": 2,
      "otel.scope.version": "1",
      "otel.scope.attributes": { a: "b" },
    });
  });

  test("reports a partial success in the request's encoding", async () => {
    const message = otlpRequest("Logs", uniqueName(), [{ timeUnixNano: nanosAgo(0) }, { timeUnixNano: "1000000000" }]);
    const errorMessage = expect.stringContaining("older than the retention");
    expect((await post("logs", message)).body).toEqual({ partialSuccess: { rejectedLogRecords: "1", errorMessage } });
    const { status, type, bytes } = await postProtobuf(LOGS.ExportLogsServiceRequest.encode(message).finish());
    const { rejectedLogRecords, ...rest } = LOGS.ExportLogsServiceResponse.decode(bytes).partialSuccess;
    expect([status, type, Number(rejectedLogRecords), rest]).toEqual([
      200,
      "application/x-protobuf",
      1,
      { errorMessage },
    ]);
  });

  test("accepts an empty request, and rejects a bad one with 400 and a google.rpc.Status", async () => {
    expect(await postProtobuf(Buffer.alloc(0))).toMatchObject({ status: 200, bytes: Buffer.alloc(0) });
    const { status, bytes } = await postProtobuf(Buffer.from("0aff", "hex"));
    expect([status, bytes.toString("hex", 0, 3)]).toEqual([400, "080312"]);
    for (const json of [[], { resourceLogs: {} }, { resourceLogs: [{ scopeLogs: [7] }] }]) {
      expect(await post("logs", json)).toMatchObject({
        status: 400,
        body: { code: 3, message: expect.stringContaining("not OTLP JSON") },
      });
    }
  });

  test.each([
    ["of 2 MB", JSON.stringify({ body: { stringValue: "x".repeat(2e6) } }), /limit is 1048576/],
    ["nested 5,000 deep", `{"body":${'{"arrayValue":{"values":['.repeat(5000)}${"]}}".repeat(5000)}}`, /limit of 32/],
  ])("refuses a record %s, and stores its neighbours", async (_what, bad, reason) => {
    const service = uniqueName();
    const good = { body: { stringValue: "good" } };
    const body = JSON.stringify(otlpRequest("Logs", service, [good, "BAD", good])).replace('"BAD"', bad);
    expect((await request(`${collector.url}/v1/logs`, { body })).body).toEqual({
      partialSuccess: { rejectedLogRecords: "1", errorMessage: expect.stringMatching(reason) },
    });
    expect(await collector.entries({ source_name: service })).toMatchObject([{ message: "good" }, { message: "good" }]);
  });

  test("finds the resource and the scope in any position, and under either spelling", async () => {
    const service = uniqueName();
    const resource = JSON.stringify({ attributes: attributes({ "service.name": service }) });
    const scoped = String.raw`{ "log\u0052ecords" : [ {"body":{"stringValue":"]}\"\\"}} ] , "scope":{"name":"late"} }`;
    const body = `\ufeff{"other":[{"a":"}"}], "resource_logs":[{"scope_logs":[{}, ${scoped}], "resource":${resource}}]}\n`;
    await request(`${collector.url}/v1/logs`, { body });
    expect(await collector.entries({ source_name: service })).toMatchObject([{ component: "late", message: ']}"\\' }]);
  });

  test("repairs text in protobuf that is not UTF-8", async () => {
    const service = uniqueName();
    const message = otlpRequest("Logs", service, [{ body: { stringValue: "caf?" } }]);
    const bytes = Buffer.from(LOGS.ExportLogsServiceRequest.encode(message).finish());
    bytes[bytes.lastIndexOf("?")] = 0xe9;
    await postProtobuf(bytes);
    expect(await collector.entries({ source_name: service })).toMatchObject([{ message: "caf\ufffd" }]);
  });

  test.each([
    ["with", deflateSync],
    ["without", deflateRawSync],
  ])("takes deflate %s zlib's header", async (_which, compress) => {
    const service = uniqueName();
    const body = compress(JSON.stringify(otlpRequest("Logs", service, [{ body: { stringValue: "m" } }])));
    await request(`${collector.url}/v1/logs`, { body, headers: { "content-encoding": "deflate" } });
    expect(await collector.entries({ source_name: service })).toMatchObject([{ message: "m" }]);
  });

  test("stores a retry twice, unless it has an Idempotency-Key", async () => {
    const counts = [];
    for (const headers of [{}, { "idempotency-key": "k" }]) {
      const service = uniqueName();
      const message = otlpRequest("Logs", service, [{ timeUnixNano: nanosAgo(0) }]);
      for (const _ of range(2)) await post("logs", message, { headers });
      counts.push((await collector.entries({ source_name: service })).length);
    }
    expect(counts).toEqual([2, 1]);
  });
});

describe("traces", () => {
  const span = (trace, number, parent, fromMs, toMs, more) => ({
    traceId: id(trace, 32),
    spanId: id(number, 16),
    parentSpanId: parent ? id(parent, 16) : "",
    name: `s${number}`,
    startTimeUnixNano: `${BigInt(START) + BigInt(fromMs * 1e6)}`,
    endTimeUnixNano: `${BigInt(START) + BigInt(toMs * 1e6)}`,
    ...more,
  });
  const START = nanosAgo(60_000);

  test("stores a resent span once, and orders a tree with an orphan and a cycle in it", async () => {
    const spans = [
      span(1, 4, 2, 3, 4),
      span(1, 3, 1, 2, 9),
      span(1, 2, 1, 1, 5),
      span(1, 1, 0, 0, 10),
      span(1, 5, 99, 4, 5),
      span(1, 6, 7, 1, 2),
      span(1, 7, 6, 2, 3),
    ];
    await post("traces", otlpRequest("Spans", "tree", spans.slice(0, 4)));
    expect(
      (await post("traces", otlpRequest("Spans", "tree", [...spans, { name: "no ids" }]))).body.partialSuccess
        .rejectedSpans,
    ).toBe("1");
    const tree = (await get(`traces/${id(1, 32)}`)).spans.map(({ name, depth }) => " ".repeat(depth) + name);
    expect(tree).toEqual(["s1", " s2", "  s4", " s3", "s5", "s6", " s7"]);
  });

  test("reads a span as protobuf's own JSON printers write it", async () => {
    const base64 = (hex) => Buffer.from(hex, "hex").toString("base64");
    const ids = { traceId: base64(id(2, 32)), spanId: base64(id(2, 16)), parentSpanId: base64(id(1, 16)) };
    const named = { kind: "SPAN_KIND_CLIENT", status: { code: "STATUS_CODE_OK" }, events: [null, { name: "e" }] };
    await post("traces", otlpRequest("Spans", "printed", [span(2, 2, 1, 0, 1, { ...ids, ...named })]));
    expect((await get(`traces/${id(2, 32)}`)).spans).toMatchObject([
      { span_id: id(2, 16), parent_span_id: id(1, 16), kind: "client", status: "ok", events: [{ name: "e" }] },
    ]);
  });

  test("lists traces by service, error and duration", async () => {
    await post("traces", otlpRequest("Spans", "front", [span(11, 1, 0, 100, 400), span(12, 1, 0, 200, 220)]));
    await post("traces", otlpRequest("Spans", "back", [span(12, 2, 1, 205, 230, { status: { code: 2 } })]));
    const listed = async (query) =>
      (await get("traces", query)).traces.map(({ trace_id }) => Number.parseInt(trace_id, 16));
    expect(await listed({ source_name: "front" })).toEqual([12, 11]);
    expect(await listed({ source_name: "front", min_duration: "250ms" })).toEqual([11]);
    expect((await get("traces", { error: "true" })).traces).toMatchObject([
      { name: "s1", source_name: "front", duration_ms: 30, span_count: 2, error_count: 1, services: ["back", "front"] },
    ]);
  });
});

describe("metric series", () => {
  const BASE = Math.floor(Date.now() / 3_600_000) * 3_600_000 - 3_600_000;
  const at = (seconds) => `${BASE + seconds * 1000}000000`;
  const point = (seconds, start, more) => ({ timeUnixNano: at(seconds), startTimeUnixNano: at(start), ...more });

  async function series(data, query = {}) {
    const name = uniqueName();
    // Twice, since a resent point must count once.
    for (const _ of range(2)) await post("metrics", otlpRequest("Metrics", "s", [{ name, ...data }]));
    const result = await get("metrics/series", { name, from: new Date(BASE).toISOString(), step: "1m", ...query });
    return result.series.map(({ labels, points }) => [
      labels,
      ...points.map(({ time, ...values }) => ({ minute: (Date.parse(time) - BASE) / 60_000, ...values })),
    ]);
  }

  test("gives a counter's rate across resets, from where it stood before the range", async () => {
    const values = [
      [-30, -9999, 1000],
      [10, -9999, 1030],
      [40, -9999, 1060],
      [70, 65, 120],
      [130, 65, 150],
      [160, 65, 30],
    ];
    const dataPoints = values.map(([seconds, start, asInt]) => point(seconds, start, { asInt }));
    expect(await series({ sum: { aggregationTemporality: 2, isMonotonic: true, dataPoints } })).toEqual([
      [
        {},
        { minute: 0, increase: 60, rate: 1 },
        { minute: 1, increase: 120, rate: 2 },
        { minute: 2, increase: 60, rate: 1 },
      ],
    ]);
  });

  test("adds up deltas by group, levels by series, and averages gauges", async () => {
    const dataPoints = [
      ["a", 1, 6],
      ["a", 2, 12],
      ["b", 3, 30],
    ].map(([route, seconds, asDouble]) => point(seconds, 0, { asDouble, attributes: attributes({ route }) }));
    expect(
      await series(
        { sum: { aggregationTemporality: "AGGREGATION_TEMPORALITY_DELTA", isMonotonic: true, dataPoints } },
        { group_by: "route" },
      ),
    ).toEqual([
      [{ route: "a" }, { minute: 0, increase: 18, rate: 0.3 }],
      [{ route: "b" }, { minute: 0, increase: 30, rate: 0.5 }],
    ]);
    expect(await series({ sum: { aggregationTemporality: 2, dataPoints } })).toEqual([[{}, { minute: 0, value: 42 }]]);
    expect(await series({ gauge: { dataPoints } })).toEqual([[{}, { minute: 0, value: 16, min: 6, max: 30 }]]);
  });

  test("gives the percentiles of what a histogram counted in each bucket of time", async () => {
    const counted = (seconds, bucketCounts, count) =>
      point(seconds, 0, { explicitBounds: [10, 20], bucketCounts, count, sum: count });
    const dataPoints = [counted(30, [100, 0, 0], 100), counted(90, [150, 50, 0], 200)];
    expect(await series({ histogram: { aggregationTemporality: 2, dataPoints } })).toMatchObject([
      [{}, { count: 100, p50: 5, p90: 9 }, { count: 100, sum: 100, p50: 10, p90: 18, p99: 19.8 }],
    ]);
  });

  test("does so for an exponential histogram that grows coarser, and passes a summary's own quantiles on", async () => {
    const dataPoints = [
      point(30, 0, { count: 10, scale: 1, positive: { offset: 2, bucketCounts: [4, 6] } }),
      point(90, 0, { count: 20, scale: 0, positive: { offset: 1, bucketCounts: [10, 10] } }),
    ];
    expect(await series({ exponentialHistogram: { aggregationTemporality: 2, dataPoints } })).toMatchObject([
      [{}, { count: 10 }, { count: 10, p50: 6 }],
    ]);
    const summary = {
      dataPoints: [point(30, 0, { count: 4, sum: 8, quantileValues: [{ quantile: 0.999, value: 3 }] })],
    };
    expect(await series({ summary })).toMatchObject([[{}, { count: 4, sum: 8, "p99.9": 3 }]]);
  });
});
