const timeUnixNano = "1768473045000000000";
const ids = { traceId: "ab".repeat(16), spanId: "cd".repeat(8) };
const attributes = [{ key: "tag", value: { stringValue: "v" } }];
const resource = { attributes: [{ key: "service.name", value: { stringValue: "shop" } }] };
const scope = { name: "lib", version: "1", attributes };
const list = { arrayValue: { values: [{ intValue: "7" }, { doubleValue: 1.5 }, { bytesValue: "AAE=" }] } };
const body = { kvlistValue: { values: [{ key: "k", value: list }] } };

function request(signal, name, items) {
  return JSON.stringify({ [`resource${signal}`]: [{ resource, [`scope${signal}`]: [{ scope, [name]: items }] }] });
}

function metric(type, point, more) {
  const data = { dataPoints: [{ timeUnixNano, attributes, ...point }], ...more };
  return request("Metrics", "metrics", [{ name: "m", unit: "s", description: "d", [type]: data }]);
}

/** An OTLP/JSON request of logs, one of spans, and one for each type of metric. */
export const EXPORTS = [
  request("Logs", "logRecords", [
    { timeUnixNano, severityNumber: 9, severityText: "Info", body, attributes, ...ids },
    { body: { stringValue: "text" }, eventName: "e" },
  ]),
  request("Spans", "spans", [
    {
      ...ids,
      name: "s",
      kind: 2,
      startTimeUnixNano: timeUnixNano,
      endTimeUnixNano: timeUnixNano,
      status: { code: 2, message: "no" },
      events: [{ timeUnixNano, name: "e", attributes }],
      links: [ids],
    },
  ]),
  metric("gauge", { asDouble: 1.5, exemplars: [{ asInt: "1", ...ids }] }),
  metric("sum", { asInt: "3" }, { aggregationTemporality: 2, isMonotonic: true }),
  metric("histogram", { count: "3", sum: 2, bucketCounts: ["1", "2"], explicitBounds: [1] }),
  metric("exponentialHistogram", { count: "1", scale: 1, positive: { offset: 1, bucketCounts: ["1"] } }),
  metric("summary", { count: "1", quantileValues: [{ quantile: 0.5, value: 1 }] }),
];
