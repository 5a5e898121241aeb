import { stringifyJson } from "@logferry/logging/internal";
import { BadRecord, type ParsedRecord } from "../formats/parsed-record.js";
import { LIMITS } from "../limits/limits.js";
import type { Row } from "../store/row.js";
import type { Micros } from "../time/micros.js";
import { storableText } from "../values/text.js";

/** A validated, sanitised log record. It becomes a row when it gets an id, and a default time and service if needed. */
export interface Draft
  extends Pick<Row, "level" | "component" | "message" | "tag" | "traceId" | "spanId" | "attributes"> {
  readonly timestamp: Micros | undefined;
  readonly service: string | undefined;
}

// In JSON text: an escaped backslash, which stays, or the escape of a NUL or a lone surrogate.
const UNSTORABLE_ESCAPE = /\\(?:\\|u0000|ud[89a-f][0-9a-f]{2})/g;

/**
 * Checks a record against the limits, and replaces characters that PostgreSQL cannot store. An input that adds its own
 * attributes passes the number that the sender gave as `attributeCount`. Throws a {@link BadRecord}.
 */
export function toDraft(record: ParsedRecord, attributeCount = Object.keys(record.attributes).length): Draft {
  checkAttributeCount(attributeCount);
  return {
    timestamp: record.timestamp,
    level: record.level ?? "info",
    message: storableText(record.message),
    service: storableName("service", record.service),
    component: storableName("logger", record.component) ?? "",
    tag: storableName("tag", record.tag) ?? null,
    traceId: record.traceId ?? null,
    spanId: record.spanId ?? null,
    attributes: storableJson(record.attributes),
  };
}

/** Throws a {@link BadRecord} if a record, a span or a point may not have so many attributes. */
export function checkAttributeCount(count: number): void {
  if (count > LIMITS.attributes) {
    throw new BadRecord(`The record has ${count} attributes, and the limit is ${LIMITS.attributes}.`);
  }
}

/** Sanitises a service, channel or tag. Throws a {@link BadRecord} if it is too long to be part of an index key. */
export function storableName(what: string, name: string | undefined): string | undefined {
  if (name && name.length > LIMITS.nameCharacters) {
    throw new BadRecord(`The ${what} has ${name.length} characters, and the limit is ${LIMITS.nameCharacters}.`);
  }
  return name ? storableText(name) : undefined;
}

/** Serialises an object as JSON that `jsonb` accepts. Throws a {@link BadRecord}. */
export function storableJson(object: Record<string, unknown>): string {
  checkValues(object, 1);
  return stringifyJson(object).replace(UNSTORABLE_ESCAPE, (found) => (found.length === 2 ? found : "\ufffd"));
}

/** The error for attributes that are nested too deeply. */
export function tooDeep(): BadRecord {
  return new BadRecord(`The attributes are nested deeper than the limit of ${LIMITS.nesting}.`);
}

function checkValues(owner: object, depth: number): void {
  if (depth > LIMITS.nesting) throw tooDeep();
  // Listing an array's keys would make a string of each index.
  for (const key of Array.isArray(owner) ? owner.keys() : Object.keys(owner)) {
    const value = (owner as Record<string | number, unknown>)[key];
    if (typeof value === "object" && value !== null) checkValues(value, depth + 1);
    // JSON would print these as null.
    else if (typeof value === "number" && !Number.isFinite(value)) Reflect.set(owner, key, String(value));
  }
}
