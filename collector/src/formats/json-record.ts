import { SEVERITIES, type Severity, severityOfNumber } from "@logferry/logging";
import {
  messageOf,
  parseJson,
  parseSpanId,
  parseTraceId,
  severityOfPinoLevel,
  stringifyJson,
} from "@logferry/logging/internal";
import { REJECTED_KEY } from "@logferry/telemetry/internal";
import type { TimeReader } from "../time/time-reader.js";
import { excerpt, isObject } from "../values/json.js";
import { Fields } from "./fields.js";
import { levelOfSyslog, levelOfWord } from "./level-words.js";
import { BadRecord, type ParsedRecord } from "./parsed-record.js";

// Logferry's own name for each part comes first, then those of pino, bunyan, winston, ECS and others.
const NAMES = {
  timestamp: ["timestamp", "time", "@timestamp", "ts", "datetime", "asctime"],
  observed: ["observed_timestamp", "observedtimestamp"],
  level: ["severity", "level", "log.level", "levelname", "lvl", "loglevel", "severity_text", "severity_number"],
  message: ["msg", "message"],
  component: ["logger", "component", "log.logger", "logger_name"],
  service: ["service", "source_name", "service.name", "service_name"],
  traceId: ["trace_id", "traceid", "trace.id"],
  spanId: ["span_id", "spanid", "span.id"],
};

// A string may lack its end, so that a failed search for one is not made again from each later quote.
const STRING_OR_SLIP = /"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)(?=\s*[,}\]])|,(?=\s*[}\]])/gs;

const PINO_START = /^\{"level":(\d\d|"[a-z]+"),"time":(\d{13}|"\d{4}-[\d:.TZ-]+")/;
const GO_ZERO_TIME = "0001-01-01T00:00:00Z";

/** How records are read. */
export interface ReadOptions {
  readonly times: TimeReader;
  /** Keeps a level that is not known as an attribute of an `info` record, where it would otherwise be refused. */
  readonly anyLevel?: boolean;
}

/** Reads one record from its JSON text. Throws a {@link BadRecord}. */
export function readJsonLine(text: string, options: ReadOptions): ParsedRecord {
  let value: unknown;
  try {
    value = parseLeniently(text);
  } catch (error) {
    if (error instanceof RangeError) throw error;
    throw new BadRecord(`The record is not JSON: ${messageOf(error).toWellFormed()}.`);
  }
  if (!isObject(value)) throw new BadRecord(`The record is ${excerpt(value)}. Expected a JSON object.`);
  const callers = restorePinoEnvelope(text, value);
  const record = readFields(value, options);
  return callers ? { ...record, attributes: { ...record.attributes, ...callers } } : record;
}

/** pino writes a caller's `level`, `time` or `timestamp` after its own, where it would win. Takes those out. */
function restorePinoEnvelope(text: string, value: Record<string, unknown>): Record<string, unknown> | undefined {
  const [, level, time] = PINO_START.exec(text) ?? [];
  if (!level || !time) return undefined;
  const envelope = { level: JSON.parse(level), time: JSON.parse(time), timestamp: undefined };
  const overridden = Object.entries(envelope).filter(([key, own]) => value[key] !== own);
  if (overridden.length === 0) return undefined;
  const callers = Object.fromEntries(overridden.map(([key]) => [key, value[key]]));
  Object.assign(value, envelope);
  return callers;
}

/** Also takes what JSON forbids and people's programs write: Python's NaN and Infinity, and a comma before a bracket. */
function parseLeniently(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return parseJson(
      text.replace(STRING_OR_SLIP, (found, number) => (number ? `"${number}"` : found === "," ? "" : found)),
    );
  }
}

/** Finds the parts of a record among an object's keys. Every other key becomes an attribute. */
export function readFields(object: Record<string, unknown>, { times, anyLevel }: ReadOptions): ParsedRecord {
  if (Object.keys(object).length === 0) throw new BadRecord("The record is empty. Give it at least a body.");
  const fields = new Fields(object);
  fields.take([REJECTED_KEY], (reason) => reason);
  const time = (value: unknown) =>
    typeof value === "object" ? undefined : value === GO_ZERO_TIME ? 0 : times.parse(String(value));
  // In other loggers' records, `body` beside a message is the caller's own field.
  const message = fields.take(NAMES.message, asText) ?? fields.take(["body"], asText);
  const parts = {
    // Zero stands for no time, as in OpenTelemetry.
    timestamp: fields.take(NAMES.timestamp, time) || fields.take(NAMES.observed, time) || undefined,
    level: takeLevel(fields, anyLevel),
    component: fields.take(NAMES.component, asName) ?? (fields.has("pid") ? fields.take(["name"], asName) : undefined),
    service: fields.take(NAMES.service, asName),
    tag: fields.take(["tag"], asName),
    traceId: fields.take(NAMES.traceId, parseTraceId),
    spanId: fields.take(NAMES.spanId, parseSpanId),
  };
  if (parts.timestamp === undefined && fields.has(...NAMES.timestamp)) {
    const written = excerpt(fields.take(NAMES.timestamp, (value) => value));
    throw new BadRecord(`The timestamp ${written} cannot be read. Use ISO 8601, or a count since 1970.`);
  }
  const exception = fields.take(["err"], asException);
  const own = fields.take(["attributes"], (value) => (isObject(value) ? value : undefined));
  return { ...parts, message: message ?? "", attributes: { ...fields.rest(), ...exception, ...own } };
}

function takeLevel(fields: Fields, anyLevel = false): Severity {
  // A number under `level` is a logger's own, whereas a `severity` beside it is the caller's field.
  const level = fields.take(["level"], (value) => (typeof value === "number" ? readLevel(value, "level") : undefined));
  const named = level ?? fields.take(NAMES.level, readLevel);
  if (named || anyLevel || !fields.has(...NAMES.level)) return named ?? "info";
  const written = excerpt(fields.take(NAMES.level, (value) => value));
  throw new BadRecord(`The severity ${written} is unknown. Expected one of ${SEVERITIES.join(", ")}.`);
}

function readLevel(value: unknown, name: string): Severity | undefined {
  if (!/^\s*\d+\s*$/.test(String(asText(value)))) return typeof value === "string" ? levelOfWord(value) : undefined;
  const number = Number(value);
  if (name.startsWith("severity")) return number === 0 ? "info" : severityOfNumber(number);
  return levelOfSyslog(number) ?? severityOfPinoLevel(number);
}

function asText(value: unknown): string {
  return typeof value === "string" ? value : stringifyJson(value);
}

function asName(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** An error as pino and bunyan print it. */
function asException(value: unknown): Record<string, unknown> | undefined {
  if (!isObject(value) || typeof value.stack !== "string") return undefined;
  const { stack, name, ...rest } = value;
  const described = Object.entries({ type: name, ...rest, stacktrace: stack });
  return Object.fromEntries(described.map(([key, item]) => [`exception.${key}`, item]));
}
