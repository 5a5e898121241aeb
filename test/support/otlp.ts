import official from "otlp-official-protos/build/src/generated/root.js";

/** Codecs that OpenTelemetry generated from its own .proto files. */
export const {
  logs: LOGS,
  trace: TRACES,
  metrics: METRICS,
} = Object.fromEntries(Object.entries(official.opentelemetry.proto.collector).map(([signal, { v1 }]) => [signal, v1]));

export const nanosAgo = (ms) => `${Date.now() - ms}000000`;

export function attributes(object) {
  return Object.entries(object).map(([key, value]) => ({
    key,
    value: typeof value === "string" ? { stringValue: value } : value,
  }));
}

/** An OTLP/JSON request of one service. `signal` is Logs, Spans or Metrics. */
export function otlpRequest(signal, service, items, scope = { name: "lib" }) {
  const scoped = { scope, [signal === "Logs" ? "logRecords" : signal.toLowerCase()]: items };
  return {
    [`resource${signal}`]: [
      { resource: { attributes: attributes({ "service.name": service }) }, [`scope${signal}`]: [scoped] },
    ],
  };
}
