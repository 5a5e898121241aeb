import { messageOf, parseJson } from "@logferry/logging/internal";
import { OTLP_MESSAGES } from "@logferry/telemetry/internal";
import protobuf, { type Field, type Type } from "protobufjs";
import { BadRecord } from "../../formats/parsed-record.js";
import { tooDeep } from "../../ingest/draft.js";
import { excerpt, isObject } from "../../values/json.js";
import { decodeProtobuf } from "../outline/protobuf-scanner.js";
import { readScalar } from "./scalars.js";

/** OTLP's messages. */
export const SCHEMA = protobuf.parse(OTLP_MESSAGES).root.resolveAll();

/**
 * A decoded message, in the same form for both encodings. Names are in snake case, and defaults are left out. Ids are
 * hex, and times are decimal strings. An `AnyValue` becomes its value, and a list of `KeyValue` becomes an object.
 */
export type Message = Record<string, unknown>;

/** The encodings of OTLP over HTTP. */
export type Encoding = "JSON" | "protobuf";

// protobufjs stops at the same depth. Attributes at the limit of their nesting stay just within it.
const MAX_MESSAGE_DEPTH = 100;
const FIELDS = new Map<Type, { field: Field; name: string }[]>();

/** Reads a message of either encoding. Throws a {@link BadRecord}. */
export function decodeMessage(type: Type, bytes: Buffer, encoding: Encoding): Message {
  return readMessage(type, parseMessage(type, bytes, encoding), 0);
}

function parseMessage(type: Type, bytes: Buffer, encoding: Encoding): unknown {
  try {
    return encoding === "JSON" ? parseJson(bytes.toString()) : decodeProtobuf(type, bytes);
  } catch (error) {
    if (/max depth|call stack/.test(messageOf(error))) throw tooDeep();
    throw new BadRecord(`The ${type.name} is not OTLP ${encoding}: ${messageOf(error).toWellFormed()}.`);
  }
}

function readMessage(type: Type, raw: unknown, depth: number): Message {
  if (!isObject(raw)) throw new BadRecord(`A ${type.name} must be an object, not ${excerpt(raw)}.`);
  if (depth > MAX_MESSAGE_DEPTH) throw tooDeep();
  const message: Message = {};
  // In a decoded protobuf message, what was sent is an own property, and defaults come from the prototype.
  const sent = Object.keys(raw);
  if (sent.length === 0) return message;
  for (const { field, name } of fieldsOf(type)) {
    const key = sent.includes(field.name) ? field.name : name;
    const given = sent.includes(key) ? raw[key] : undefined;
    if (given === undefined || given === null) continue;
    const value = field.repeated ? readList(field, given, depth) : readValue(field, given, depth);
    const isDefault = !field.partOf && !field.resolvedType && (value === "" || value === 0 || value === false);
    if (value !== undefined && !isDefault) message[name] = value;
  }
  return message;
}

function readList(field: Field, given: unknown, depth: number): unknown {
  if (!Array.isArray(given)) throw new BadRecord(`The field ${field.name} must be an array, not ${excerpt(given)}.`);
  if (given.length === 0) return undefined;
  // Some senders write null for a missing value. It is kept in an array of values, and dropped from a list of messages.
  if (field.type === "AnyValue") return given.map((item) => (item === null ? null : readValue(field, item, depth)));
  const present = field.resolvedType && given.includes(null) ? given.filter((item) => item !== null) : given;
  const items = present.map((item) => readValue(field, item, depth));
  return field.type === "KeyValue"
    ? Object.fromEntries((items as Message[]).map(({ key = "", value = null }) => [key, value]))
    : items;
}

function readValue(field: Field, given: unknown, depth: number): unknown {
  if (field.resolvedType) {
    const message = readMessage(field.resolvedType as Type, given, depth + 1);
    if (field.type === "AnyValue") return Object.values(message)[0] ?? null;
    if (field.type === "ArrayValue") return message.values ?? [];
    return field.type === "KeyValueList" ? (message.values ?? {}) : message;
  }
  const value = readScalar(field, given);
  if (value !== undefined) return value;
  throw new BadRecord(`The field ${field.name} must be of the type ${field.type}, not ${excerpt(given)}.`);
}

/** A type's fields, each with its name in snake case. */
function fieldsOf(type: Type): { field: Field; name: string }[] {
  let fields = FIELDS.get(type);
  if (!fields) {
    fields = type.fieldsArray.map((field) => ({ field, name: snakeCase(field.name) }));
    FIELDS.set(type, fields);
  }
  return fields;
}

/** `logRecords` as `log_records`. */
export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, "_$&").toLowerCase();
}
