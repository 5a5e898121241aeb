import { describeError, isError, messageOf, readProperty } from "../record/exception.js";
import type { RecordParts } from "../record/line.js";
import { parseSpanId, parseTraceId } from "../record/record.js";
import type { Redaction } from "../record/redaction.js";
import { encodeValue, quote } from "../record/value.js";
import type { Serializers } from "./serializers.js";

/** What a caller passes to a log call or binds to a child. */
export type Fields = Record<string, unknown>;

// Programs use few keys, so each is escaped once. The cap is for those that make keys from data.
const MAX_CACHED_KEYS = 2000;
const keyTexts = new Map<string, string>();

function keyText(key: string): string {
  let text = keyTexts.get(key);
  if (text === undefined) {
    text = `${quote(key)}:`;
    if (keyTexts.size < MAX_CACHED_KEYS && key.length <= 100) keyTexts.set(key, text);
  }
  return text;
}

/** Copies fields, optionally leaving one out. A getter that throws does not fail the copy. */
export function copyFields(fields: object, except?: string): Fields {
  const copy: Fields = Object.create(null);
  for (const key of Object.keys(fields)) {
    if (key !== except) copy[key] = readProperty(fields, key);
  }
  return copy;
}

/** Spreads an error under `err` or `error` into `exception.*` fields, unless a serializer claims that key. */
export function spreadException(fields: Fields, serializers: Serializers): Fields {
  const key = "err" in fields ? "err" : "error" in fields ? "error" : undefined;
  if (key === undefined || serializers[key]) return fields;
  const error = readProperty(fields, key);
  if (!isError(error)) return fields;
  const spread = copyFields(fields, key);
  for (const [name, value] of Object.entries(describeError(error))) {
    if (value !== undefined) spread[`exception.${name}`] = value;
  }
  return spread;
}

/** Adds one field to a record: to its envelope if it is a tag or a valid id, and to its attributes otherwise. */
export function addField(
  parts: RecordParts,
  key: string,
  value: unknown,
  serializers: Serializers,
  redaction: Redaction,
) {
  if (value === undefined) return;
  if (typeof value === "string" && addToEnvelope(parts, key, value)) return;
  const serializer = serializers[key];
  const text = encodeValue(serializer ? serialize(serializer, value) : value, redaction, key);
  if (text === undefined) return;
  parts.attributes = parts.attributes === "" ? keyText(key) + text : `${parts.attributes},${keyText(key)}${text}`;
}

function addToEnvelope(parts: RecordParts, key: string, value: string): boolean {
  if (key === "tag") {
    parts.tag = value;
    return true;
  }
  const id = key === "trace_id" ? parseTraceId(value) : key === "span_id" ? parseSpanId(value) : undefined;
  if (id !== undefined) parts[key === "trace_id" ? "traceId" : "spanId"] = id;
  return id !== undefined;
}

function serialize(serializer: (value: unknown) => unknown, value: unknown): unknown {
  try {
    return serializer(value);
  } catch (error) {
    return `[Serializer failed: ${messageOf(error)}]`;
  }
}
