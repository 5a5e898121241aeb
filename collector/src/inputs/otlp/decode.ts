import { messageOf, parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { OTLP_MESSAGES } from "@logferry/telemetry/internal";
import protobuf, { type Field, type Type } from "protobufjs";
import { excerpt, isObject } from "../../values/json.js";

/** OTLP's messages. */
export const SCHEMA = protobuf.parse(OTLP_MESSAGES).root.resolveAll();

/**
 * A message in the same form whichever encoding it came in. Names are in snake case, and defaults are left out. Ids
 * are hex, and times are decimal text. An `AnyValue` is the value itself, and a list of `KeyValue` is an object.
 */
export type Message = Record<string, unknown>;

const INTEGER = /^-?\d{1,20}$/;
const SNAKE_NAMES = new Map<Field, string>();

/** Reads an export request of either encoding. Throws a `CollectorError`. */
export function decodeRequest(typeName: string, body: Buffer | string): Message {
  const type = SCHEMA.lookupType(typeName);
  try {
    return readMessage(type, typeof body === "string" ? parseJson(body || "{}") : type.decode(body));
  } catch (error) {
    const form = typeof body === "string" ? "JSON" : "protobuf";
    throw new CollectorError("invalid", `The request is not OTLP ${form}: ${messageOf(error).toWellFormed()}.`);
  }
}

function readMessage(type: Type, raw: unknown): Message {
  if (!isObject(raw)) throw new Error(`a ${type.name} must be an object, not ${excerpt(raw)}`);
  const message: Message = {};
  for (const field of type.fieldsArray) {
    const name = snakeName(field);
    // In a decoded protobuf message, what was sent is an own property, and defaults come from the prototype.
    const given = Object.hasOwn(raw, field.name) ? raw[field.name] : raw[name === field.name ? "" : name];
    if (given === undefined || given === null) continue;
    const value = field.repeated ? readList(field, given) : readValue(field, given);
    const isDefault = !field.partOf && !field.resolvedType && (value === "" || value === 0 || value === false);
    if (value !== undefined && !isDefault) message[name] = value;
  }
  return message;
}

function readList(field: Field, given: unknown): unknown {
  if (!Array.isArray(given)) throw new Error(`${field.name} must be an array, not ${excerpt(given)}`);
  if (given.length === 0) return undefined;
  const items = given.map((item) => readValue(field, item));
  return field.type === "KeyValue"
    ? Object.fromEntries((items as Message[]).map(({ key = "", value = null }) => [key, value]))
    : items;
}

function readValue(field: Field, given: unknown): unknown {
  if (field.resolvedType) {
    const message = readMessage(field.resolvedType as Type, given);
    if (field.type === "AnyValue") return Object.values(message)[0] ?? null;
    if (field.type === "ArrayValue") return message.values ?? [];
    return field.type === "KeyValueList" ? (message.values ?? {}) : message;
  }
  const value = readScalar(field, given);
  if (value === undefined) throw new Error(`${field.name} must be of the type ${field.type}, not ${excerpt(given)}`);
  return value;
}

function readScalar({ type, name }: Field, given: unknown): unknown {
  switch (type) {
    case "string":
    case "bool":
      return typeof given === (type === "bool" ? "boolean" : type) ? given : undefined;
    case "bytes":
      if (given instanceof Uint8Array) return Buffer.from(given).toString(name.endsWith("Id") ? "hex" : "base64");
      if (typeof given !== "string") return undefined;
      return name.endsWith("Id") ? given.toLowerCase() : given;
    case "double":
      return typeof given === "object" || (Number.isNaN(Number(given)) && String(given) !== "NaN")
        ? undefined
        : Number(given);
    default: {
      // A sender that has only doubles writes nanoseconds with an exponent.
      const digits = Number.isInteger(given) ? BigInt(given as number).toString() : String(given);
      if (!INTEGER.test(digits)) return undefined;
      if (name.endsWith("Nano")) return digits === "0" ? "" : digits;
      return Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
    }
  }
}

function snakeName(field: Field): string {
  let name = SNAKE_NAMES.get(field);
  if (name === undefined) {
    name = field.name.replace(/[A-Z]/g, "_$&").toLowerCase();
    SNAKE_NAMES.set(field, name);
  }
  return name;
}
