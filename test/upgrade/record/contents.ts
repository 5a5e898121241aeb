// The entries, spans and metric points that are sent to a release's databases.
import { expect } from "vitest";
import { range } from "../../support/files.js";
import { jsonLines, request } from "../../support/http.js";
import { attributes, otlpRequest } from "../../support/otlp.js";
import { submit } from "../databases/deployment.js";
import { BUSY_DAY, DAYS } from "./calendar.js";

const LEVELS = ["INFO", "DEBUG", "INFO", "WARN", "INFO", "ERROR", "TRACE", "FATAL"];
const TIMES = ["00:00:00.000000", "00:59:59.999999", "01:00:00.000001", "09:15:30.250000", "18:29:59.500000"];
const LAST_MICROSECOND = "23:59:59.999999";

/** The id of the trace that a day has. */
export function traceOf(day) {
  return day.replaceAll("-", "").repeat(4);
}

/** The body of a batch from one session of a service. */
export function batch(producer, service, records) {
  const session = Buffer.from(producer.padEnd(6).slice(0, 6)).toString("hex");
  const header = {
    producer_id: producer,
    first_sequence: 0,
    session_id: `1b4e28ba-2fa1-41d2-883f-${session}`,
    resource: { "service.name": service, "service.version": "1.2.3", "host.name": `${service}-host` },
  };
  return jsonLines([header, ...records]);
}

/** A batch of one service's ordinary records through a day. Services share their times, so ids break the ties. */
export function dayBatch(service, day) {
  const date = Number(day.slice(-2));
  const records = [...TIMES, LAST_MICROSECOND].map((time, index) => {
    const number = date * 10 + index;
    const record = {
      timestamp: `${day}T${time}Z`,
      severity: LEVELS[(number + service.length) % LEVELS.length],
      logger: `${service}.${["http", "db.pool", "db"][index % 3]}`,
      body: [`GET /orders/${number} took ${index * 7} ms`, `Payment ${number} Timed Out`][index % 2],
      attributes: { order: number, user: { id: index % 3 }, paid: index % 2 === 0, ratio: index / 4 },
    };
    if (index === 3) return { ...record, trace_id: traceOf(day), span_id: "00000000000000a1" };
    if (index === 4) return { ...record, tag: "audit" };
    return record;
  });
  return batch(`${date}${service}${day}`, service, records);
}

/** A batch of the values that a change of storage is most likely to corrupt. */
export function edgeCaseBatch() {
  const timestamp = `${DAYS[1]}T12:00:00.123456Z`;
  const withText = (body) => ({ timestamp, body, attributes: { text: body } });
  // As text, since JavaScript's own numbers would lose the digits.
  const withJson = (body, json) => `{"timestamp":"${timestamp}","body":"${body}","attributes":${json}}`;
  return batch("edge cases", "edge-cases", [
    withText(""),
    withText("  tab\there, line\nbreak\r\n, \\N and back\\slash  "),
    withText(`'single' "double" 100% under_score {a,b} $1; --`),
    withText("Ünïcödé ÉCOLE 日本語 😀 \u202e \u2028"),
    withText("nul \u0000, lone \ud800 and \u001b[31mcolour"),
    { timestamp, body: `long ${"0123456789".repeat(900)} end` },
    withJson("integers", '{"big":9223372036854775807,"huge":123456789012345678901234567890,"low":-9007199254740993}'),
    withJson("fractions", '{"pi":3.14159265358979323846264338327950288,"zeros":1.50,"tiny":1e-30,"vast":1e40}'),
    withJson("shapes", '{"none":null,"list":[1,"2",[3],{"a":null}],"empty":{},"nothing":[],"":"no name"}'),
    withJson("paths", '{"user.id":1,"order":"290","level":"own","a b":{"c\\"d":true},"constructor":1}'),
    { timestamp, body: "names", logger: "Ünï.😀", tag: "a b,c", service: "odd 'name'" },
    { timestamp, body: "failed", severity: "ERROR", attributes: { "exception.stacktrace": "Error: no\n    at f" } },
  ]);
}

/** A batch with neither a session nor a resource, and with the highest sequence numbers that are allowed. */
export function minimalBatch() {
  const records = range(2).map((index) => ({ timestamp: `${DAYS[2]}T05:00:00Z`, body: `minimal ${index}` }));
  return jsonLines([{ producer_id: "minimal", first_sequence: 2 ** 47 - 2 }, ...records]);
}

/** The request id of the busy day's entry with some number. It is long, as ids are, and no other entry has it. */
export function requestIdOf(number) {
  return `req-${String(number * 7919).padStart(32, "0")}`;
}

/** The request id of the entry that is deleted once it is sealed. */
export const DELETED_REQUEST = requestIdOf(700);

/**
 * A batch of the busy day's entries, from a number on. Some attributes have few values, one is a measurement and one is
 * unique, so a block gets counts, cells and Bloom filters. The errors mostly share a gateway.
 */
export function busyBatch(first, count) {
  const records = range(count, first).map((number) => {
    const failed = number % 25 === 0;
    const route = ["/cart", "/pay", "/search"][number % 3];
    const ms = (number * 37) % 900;
    return {
      timestamp: new Date(Date.parse(BUSY_DAY) + number * 45_000).toISOString(),
      severity: failed ? "ERROR" : "INFO",
      logger: "checkout.http",
      body: failed ? `Gateway timed out after ${ms} ms` : `Served ${route}`,
      attributes: {
        route,
        status: failed ? 504 : 200,
        gateway: failed || number % 40 === 1 ? "standby" : "north",
        duration_ms: ms,
        request_id: requestIdOf(number),
        ...(number % 400 === 7 && { flags: ["beta", `group ${number}`] }),
      },
    };
  });
  return batch(`${first} busy`, "checkout", records);
}

function nanos(day, offsetMs) {
  return `${Date.parse(`${day}T09:15:30Z`) + offsetMs}000123`;
}

/** OTLP requests with a day's trace, which crosses two services. */
function traceRequests(day) {
  const span = (spanId, name, startMs, endMs) => ({
    traceId: traceOf(day),
    spanId,
    name,
    startTimeUnixNano: nanos(day, startMs),
    endTimeUnixNano: nanos(day, endMs),
    attributes: attributes({ route: "/orders/😀", big: { intValue: "9223372036854775807" } }),
  });
  const root = { ...span("00000000000000a1", "checkout", 0, 400 + Number(day.slice(-2))), kind: 2 };
  const child = {
    ...span("00000000000000b2", "charge", 100, 350),
    kind: 3,
    parentSpanId: root.spanId,
    events: [{ name: "retry", timeUnixNano: nanos(day, 200), attributes: attributes({ why: "busy" }) }],
    links: [{ traceId: traceOf(DAYS[0]), spanId: root.spanId }],
  };
  if (day === DAYS[1]) child.status = { code: 2, message: "declined" };
  return [otlpRequest("Spans", "shop", [root]), otlpRequest("Spans", "billing", [child])];
}

/** An OTLP request with a day's points of a gauge, a counter and both kinds of histogram. */
function metricsRequest(day) {
  const points = (fieldsOf) =>
    range(2, 1).map((minute) => ({
      startTimeUnixNano: nanos(day, 0),
      timeUnixNano: nanos(day, minute * 60_000),
      attributes: attributes({ region: "eu" }),
      ...fieldsOf(minute),
    }));
  const gauge = points((minute) => ({ asDouble: 0.1 * minute + 0.2 }));
  const counter = points((minute) => ({ asInt: String(minute * 120) }));
  const explicit = points((minute) => ({
    count: 6,
    sum: 90.5,
    explicitBounds: [10, 100],
    bucketCounts: [minute, 5 - minute, 1],
  }));
  const exponential = points(() => ({
    count: 4,
    sum: 20,
    scale: 1,
    zeroCount: 1,
    positive: { offset: 2, bucketCounts: [1, 2] },
  }));
  return otlpRequest("Metrics", "shop", [
    { name: "load", unit: "1", gauge: { dataPoints: gauge } },
    { name: "orders", sum: { aggregationTemporality: 2, isMonotonic: true, dataPoints: counter } },
    { name: "latency", unit: "ms", histogram: { aggregationTemporality: 1, dataPoints: explicit } },
    { name: "size", unit: "By", exponentialHistogram: { aggregationTemporality: 1, dataPoints: exponential } },
  ]);
}

/** Submits a batch, expects no record to be rejected, and returns how many were accepted. */
export async function sendBatch(deployment, body, caller = "writer") {
  const result = await submit(deployment, body, caller);
  expect(result).toMatchObject({ rejected: [] });
  return result.accepted;
}

/** Sends a day's entries of two services, its trace and its metric points. */
export async function sendDay(deployment, day, caller = "writer") {
  const headers = {
    authorization: `Bearer ${deployment.credentials.tokens[caller]}`,
    "content-type": "application/json",
  };
  const sendOtlp = async (signal, json) =>
    expect((await request(`${deployment.url}/v1/${signal}`, { headers, json })).body).toEqual({});
  for (const service of ["shop", "billing"]) await sendBatch(deployment, dayBatch(service, day), caller);
  for (const spans of traceRequests(day)) await sendOtlp("traces", spans);
  await sendOtlp("metrics", metricsRequest(day));
}
