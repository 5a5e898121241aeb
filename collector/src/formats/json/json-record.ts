import { parseSpanId, parseTraceId, stringifyJson } from "@logferry/logging/internal";
import { REJECTED_KEY } from "@logferry/telemetry/internal";
import { isObject } from "../../values/json.js";
import type { ReadOptions } from "../format.js";
import { BadRecord, type ParsedRecord } from "../parsed-record.js";
import { describeRequest, type LoggedRequest } from "../request.js";
import type { Dialect, Names } from "./dialect.js";
import { Fields } from "./fields.js";
import { hasUnreadLevel, takeLevel } from "./level-field.js";
import { parseObject } from "./parse.js";
import { hasUnreadTime, takeTime } from "./time-field.js";

// Logferry's own name for each part comes first, then those of pino, bunyan, winston, ECS and others.
const NAMES = {
  // In other loggers' records, `body` beside a message is the caller's own field.
  message: ["msg", "message", "body"],
  component: ["logger", "component", "log.logger", "logger_name"],
  service: ["service", "source_name", "service.name", "service_name"],
  traceId: ["trace_id", "traceid", "trace.id"],
  spanId: ["span_id", "spanid", "span.id"],
};

// These could also be a caller's own fields, so they are used only in a record with no other message.
const RARE_MESSAGE_NAMES = [
  "@message",
  "_msg",
  "event",
  "text",
  "log",
  "log.message",
  "line",
  "log_message",
  "description",
  "m",
];

const NO_DIALECT: Dialect = { markerKeys: [] };
const NONE: Names = [];
const PINO_START = /^\{"level":(\d\d|"[a-z]+"),"time":(\d{13}|"\d{4}-[\d:.TZ-]+")/;

/** Reads one record as a client sends it: by the common names alone. Throws a {@link BadRecord}. */
export function readJsonLine(text: string, options: ReadOptions): ParsedRecord {
  return readParsedLine(text, parseObject(text), options);
}

/** As {@link readJsonLine}, for text that is already parsed, and in any dialect. */
export function readParsedLine(
  text: string,
  object: Record<string, unknown>,
  options: ReadOptions,
  dialect?: Dialect,
): ParsedRecord {
  const callers = restorePinoEnvelope(text, object);
  const record = readFields(object, options, dialect);
  if (callers) Object.assign(record.attributes, callers);
  return record;
}

/** pino writes a caller's `level`, `time` or `timestamp` after its own, where it would win. Takes those out. */
function restorePinoEnvelope(text: string, value: Record<string, unknown>): Record<string, unknown> | undefined {
  const [, level, time] = PINO_START.exec(text) ?? [];
  if (!level || !time) return undefined;
  const envelope = { level: JSON.parse(level), time: JSON.parse(time), timestamp: undefined };
  if (value.level === envelope.level && value.time === envelope.time && value.timestamp === undefined) return undefined;
  const overridden = Object.entries(envelope).filter(([key, own]) => value[key] !== own);
  const callers = Object.fromEntries(overridden.map(([key]) => [key, value[key]]));
  Object.assign(value, envelope);
  return callers;
}

/**
 * Finds the parts of a record among an object's keys. Every other key becomes an attribute. With a dialect, the rarer
 * names are tried too. Throws a {@link BadRecord}.
 */
export function readFields(object: Record<string, unknown>, options: ReadOptions, dialect?: Dialect): ParsedRecord {
  if (Object.keys(object).length === 0) throw new BadRecord("The record is empty. Give it at least a body.");
  const own = dialect ?? NO_DIALECT;
  const fields = new Fields(object);
  const take = <Value>(part: Names | undefined, common: Names, read: (value: unknown) => Value | undefined) =>
    part?.length === 0 ? undefined : (fields.take(part ?? NONE, read) ?? fields.take(common, read));
  if (REJECTED_KEY in object) fields.take([REJECTED_KEY], asText);

  const request = own.request && requestIn(fields, own.request);
  const record: ParsedRecord = {
    timestamp: takeTime(fields, own.isUtc ? options.times.inUtc() : options.times, dialect),
    level: takeLevel(fields, dialect),
    message: take(own.message, NAMES.message, asText) ?? "",
    component: take(own.component, NAMES.component, asName) ?? takePinoName(fields),
    service: take(own.service, NAMES.service, asName),
    tag: fields.take(["tag"], asName),
    traceId: take(own.traceId, NAMES.traceId, parseTraceId),
    spanId: take(own.spanId, NAMES.spanId, parseSpanId),
    attributes: {},
  };
  if (dialect && !record.message && !request) record.message = fields.take(RARE_MESSAGE_NAMES, asName) ?? "";
  if (record.timestamp === undefined && hasUnreadTime(fields, own, options)) record.uncertainPart = "time";
  if (record.level === undefined && hasUnreadLevel(fields, options)) record.uncertainPart ??= "level";
  record.attributes = takeAttributes(fields, own);
  if (request) describeRequest(record, request);
  if (own.carriesLine && !request) record.carriesLine = true;
  own.finish?.(record, object);
  return record;
}

function takePinoName(fields: Fields): string | undefined {
  return fields.peek(["pid"]) === undefined ? undefined : fields.take(["name"], asName);
}

function requestIn(fields: Fields, names: NonNullable<Dialect["request"]>): LoggedRequest | undefined {
  const [method, target, status] = [names.method, names.target, names.status]
    .map((each) => fields.peek(each))
    .map((value) => (typeof value === "string" || typeof value === "number" ? String(value) : undefined));
  if (method === undefined && target === undefined) return undefined;
  // nginx's $request is the whole request line.
  const [, verb, path, version] = /^([A-Z]+) (\S+) (\S+)$/.exec(target ?? "") ?? [];
  return { method: verb ?? method, target: path ?? target, version, status };
}

function takeAttributes(fields: Fields, dialect: Dialect): Record<string, unknown> {
  const stack = fields.take(dialect.stack ?? NONE, asName);
  const additions = [
    ...(dialect.lifted ?? NONE).map((name) => fields.take([name], asObject)),
    stack === undefined ? undefined : { "exception.stacktrace": stack },
    fields.take(["err"], asException),
    fields.take(["attributes"], asObject),
  ];
  let attributes = fields.rest();
  for (const addition of additions) if (addition) attributes = { ...attributes, ...addition };
  return attributes;
}

function asText(value: unknown): string {
  return typeof value === "string" ? value : stringifyJson(value);
}

function asName(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function asObject(value: unknown): Record<string, unknown> | undefined {
  return isObject(value) ? value : undefined;
}

/** An error as pino and bunyan print it. */
function asException(value: unknown): Record<string, unknown> | undefined {
  if (!isObject(value) || typeof value.stack !== "string") return undefined;
  const { stack, name, ...rest } = value;
  const described = Object.entries({ type: name, ...rest, stacktrace: stack });
  return Object.fromEntries(described.map(([key, item]) => [`exception.${key}`, item]));
}
