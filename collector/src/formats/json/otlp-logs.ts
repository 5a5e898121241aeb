import { severityOfNumber } from "@logferry/logging";
import { parseSpanId, parseTraceId, stringifyJson } from "@logferry/logging/internal";
import { type Micros, microsOfNanos } from "../../time/micros.js";
import { isObject } from "../../values/json.js";
import { levelOfWord } from "../level-words.js";
import type { ParsedRecord } from "../parsed-record.js";
import { isValidResource } from "./resource.js";

type JsonObject = Record<string, unknown>;

// Longer than any name that a collector accepts, and short enough to be copied into every record.
const MAX_NAME_CHARACTERS = 1024;

/** The records of a request in OTLP/JSON, as OpenTelemetry's file exporters write one on each line. */
export function recordsOfOtlp(request: JsonObject): ParsedRecord[] | undefined {
  const resources = objectsOf(request.resourceLogs);
  const records = resources.flatMap(recordsOfResource);
  return records.length > 0 ? records : undefined;
}

function recordsOfResource({ resource, scopeLogs }: JsonObject): ParsedRecord[] {
  const attributes = attributesOf(isObject(resource) ? resource.attributes : undefined);
  const service = nameOf(attributes["service.name"]);
  const records = objectsOf(scopeLogs).flatMap(({ scope, logRecords }) => {
    const component = nameOf(isObject(scope) ? scope.name : undefined);
    return objectsOf(logRecords).map((each): ParsedRecord => ({ ...recordOf(each), service, component }));
  });
  if (isValidResource(attributes)) for (const record of records) record.resource = attributes;
  else if (records[0] && Object.keys(attributes).length > 0) records[0].attributes.resource = attributes;
  return records;
}

function recordOf(logRecord: JsonObject): ParsedRecord {
  const { severityNumber, severityText, eventName } = logRecord;
  const body = plainValue(logRecord.body) ?? eventName ?? "";
  const attributes = attributesOf(logRecord.attributes);
  if (eventName) attributes["event.name"] = eventName;
  // Protobuf's own JSON printers write the name of a severity's number.
  const words = [severityNumber, severityText].map((word) => nameOf(word)?.replace("SEVERITY_NUMBER_", "") ?? "");
  const numbered = typeof severityNumber === "number" ? severityOfNumber(severityNumber) : undefined;
  return {
    timestamp: timeOf(logRecord.timeUnixNano) ?? timeOf(logRecord.observedTimeUnixNano),
    level: numbered ?? words.map(levelOfWord).find(Boolean),
    message: typeof body === "string" ? body : stringifyJson(body),
    traceId: parseTraceId(logRecord.traceId),
    spanId: parseSpanId(logRecord.spanId),
    attributes,
  };
}

function timeOf(nanos: unknown): Micros | undefined {
  const digits = typeof nanos === "object" ? "" : String(nanos);
  return /^[1-9]\d{0,19}$/.test(digits) ? microsOfNanos(digits) : undefined;
}

function attributesOf(list: unknown): JsonObject {
  return Object.fromEntries(objectsOf(list).map(({ key, value }) => [nameOf(key) ?? "", plainValue(value) ?? null]));
}

/** The value that an `AnyValue` holds. */
function plainValue(value: unknown): unknown {
  if (!isObject(value)) return value;
  const { arrayValue, kvlistValue, intValue } = value;
  if (isObject(arrayValue)) return objectsOf(arrayValue.values).map(plainValue);
  if (isObject(kvlistValue)) return attributesOf(kvlistValue.values);
  if (typeof intValue !== "string" || !/^-?\d{1,20}$/.test(intValue)) return Object.values(value)[0];
  return Number.isSafeInteger(Number(intValue)) ? Number(intValue) : BigInt(intValue);
}

function objectsOf(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.filter(isObject) : [];
}

function nameOf(value: unknown): string | undefined {
  return typeof value === "string" ? value.slice(0, MAX_NAME_CHARACTERS) : undefined;
}
