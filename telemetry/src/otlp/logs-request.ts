import { type LogRecord, SEVERITY_NUMBERS, type Severity } from "@logferry/logging";
import type { Resource } from "../resource/resource.js";

/** An OTLP export request, with a scope for each channel. `id` gives an id the form that the encoding wants. */
export function logsRequest(resource: Resource, records: readonly LogRecord[], id: (hex: string) => unknown): object {
  const scopes = new Map<string | undefined, object[]>();
  for (const { timestamp, severity, body, logger, trace_id, span_id, tag, attributes } of records) {
    const timeUnixNano = `${Date.parse(timestamp) || Date.now()}000000`;
    const logRecords = scopes.get(logger) ?? [];
    scopes.set(logger, logRecords);
    logRecords.push({
      timeUnixNano,
      observedTimeUnixNano: timeUnixNano,
      severityNumber: SEVERITY_NUMBERS[severity?.toLowerCase() as Severity],
      severityText: severity,
      body: anyValue(body),
      attributes: keyValues({ tag, ...attributes }),
      traceId: trace_id && id(trace_id),
      spanId: span_id && id(span_id),
    });
  }
  const scopeLogs = Array.from(scopes, ([name, logRecords]) => ({ scope: { name }, logRecords }));
  return { resourceLogs: [{ resource: { attributes: keyValues(resource) }, scopeLogs }] };
}

function keyValues(object: object): object[] {
  return Object.entries(object).flatMap(([key, value]) =>
    value === undefined ? [] : { key: key.toWellFormed(), value: anyValue(value) },
  );
}

function anyValue(value: unknown): object {
  switch (typeof value) {
    case "string":
      return { stringValue: value.toWellFormed() };
    case "boolean":
      return { boolValue: value };
    case "number":
      return Number.isSafeInteger(value) ? { intValue: `${value}` } : { doubleValue: value };
    case "bigint":
      return BigInt.asIntN(64, value) === value ? { intValue: `${value}` } : { stringValue: `${value}` };
    default:
      if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
      return value ? { kvlistValue: { values: keyValues(value) } } : {};
  }
}
