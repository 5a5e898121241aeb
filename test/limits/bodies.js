// Bodies for each input, written out from the protocols' field numbers.
import snappy from "snappyjs";

export const MB = 2 ** 20;

function varint(value) {
  return value < 128 ? [value] : [(value % 128) | 128, ...varint(Math.floor(value / 128))];
}

/** A length-delimited field of protobuf. */
export function field(number, ...parts) {
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([number * 8 + 2, ...varint(bytes.length)]), bytes]);
}

export function repeated(bytes, count) {
  return Buffer.alloc(bytes.length * count, bytes);
}

/** Items of JSON, separated by commas. `item` is text, or makes it from an index. */
export function list(count, item) {
  return Array.from({ length: count }, (_, index) => (typeof item === "string" ? item : item(index))).join();
}

const JSON_TYPE = { "content-type": "application/json" };
const PROTOBUF_TYPE = { "content-type": "application/x-protobuf" };

export const nanosNow = () => `${Date.now()}000000`;

export function submit(body, query = "") {
  return { path: `/api/v1/logs?${query}`, body };
}

export function batch(lines, header = {}) {
  const first = JSON.stringify({ producer_id: crypto.randomUUID(), first_sequence: 0, ...header });
  return { path: "/api/v1/batches", body: [first, ...lines].join("\n") };
}

export function otlpLogs(records, { resource = "", scope = "" } = {}) {
  const scoped = `{"scope":{${scope}},"logRecords":[${records}]}`;
  return { path: "/v1/logs", body: `{"resourceLogs":[{"resource":{${resource}},"scopeLogs":[${scoped}]}]}` };
}

export function otlpSpans(spans) {
  return { path: "/v1/traces", body: `{"resourceSpans":[{"scopeSpans":[{"spans":[${spans}]}]}]}` };
}

export function otlpMetrics(metrics) {
  return { path: "/v1/metrics", body: `{"resourceMetrics":[{"scopeMetrics":[{"metrics":[${metrics}]}]}]}` };
}

/** `items` are the fields of a scope's message: 2 for each record, span or metric. */
export function otlpProtobuf(items, signal = "logs") {
  return { path: `/v1/${signal}`, headers: PROTOBUF_TYPE, body: field(1, field(2, items)) };
}

export function lokiJson(entries, labels = '"app":"limits"') {
  return {
    path: "/loki/api/v1/push",
    headers: JSON_TYPE,
    body: `{"streams":[{"stream":{${labels}},"values":[${entries}]}]}`,
  };
}

/** `entries` are the fields of a stream's message: 2 for each entry. */
export function lokiProtobuf(entries, labels = '{app="limits"}') {
  return {
    path: "/loki/api/v1/push",
    headers: PROTOBUF_TYPE,
    body: snappy.compress(field(1, field(1, labels), entries)),
  };
}

export function lokiEntry(line) {
  return JSON.stringify([nanosNow(), line]);
}

export function span(trace, number, more = "") {
  const hex = (value, digits) => value.toString(16).padStart(digits, "0");
  return `{"traceId":"${hex(trace, 32)}","spanId":"${hex(number, 16)}","startTimeUnixNano":"${nanosNow()}"${more}}`;
}
