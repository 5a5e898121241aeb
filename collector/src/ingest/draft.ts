import { stringifyJson } from "@logferry/logging/internal";
import { BadRecord, type ParsedRecord } from "../formats/parsed-record.js";
import { LIMITS } from "../limits/limits.js";
import type { Row } from "../store/row.js";
import type { Micros } from "../time/micros.js";
import { storableText } from "../values/text.js";

/** A record that any store can hold. It becomes a row when it is given an id, and a time and service if it has none. */
export interface Draft
  extends Pick<Row, "level" | "component" | "message" | "tag" | "traceId" | "spanId" | "attributes"> {
  readonly timestamp: Micros | undefined;
  readonly service: string | undefined;
}

// In JSON text: an escaped backslash, which stays, or the escape of a NUL or a lone surrogate.
const UNSTORABLE_ESCAPE = /\\(?:\\|u0000|ud[89a-f][0-9a-f]{2})/g;

/** Checks a record against the limits, and replaces what PostgreSQL's text cannot hold. Throws a {@link BadRecord}. */
export function toDraft(record: ParsedRecord): Draft {
  const count = Object.keys(record.attributes).length;
  if (count > LIMITS.attributes) {
    throw new BadRecord(`The record has ${count} attributes, and the limit is ${LIMITS.attributes}.`);
  }
  return {
    timestamp: record.timestamp,
    level: record.level,
    message: storableText(record.message),
    service: storableName("service", record.service),
    component: storableName("logger", record.component) ?? "",
    tag: storableName("tag", record.tag) ?? null,
    traceId: record.traceId ?? null,
    spanId: record.spanId ?? null,
    attributes: storableJson(record.attributes),
  };
}

/** A service, channel or tag that is short enough to be part of an index's key. Throws a {@link BadRecord}. */
export function storableName(what: string, name: string | undefined): string | undefined {
  if (name && name.length > LIMITS.nameCharacters) {
    throw new BadRecord(`The ${what} has ${name.length} characters, and the limit is ${LIMITS.nameCharacters}.`);
  }
  return name ? storableText(name) : undefined;
}

/** An object as JSON text that jsonb takes. Throws a {@link BadRecord}. */
export function storableJson(object: Record<string, unknown>): string {
  checkValues(object, 1);
  return stringifyJson(object).replace(UNSTORABLE_ESCAPE, (found) => (found.length === 2 ? found : "\ufffd"));
}

function checkValues(owner: Record<string, unknown>, depth: number): void {
  if (depth > LIMITS.nesting)
    throw new BadRecord(`The attributes are nested deeper than the limit of ${LIMITS.nesting}.`);
  for (const [key, value] of Object.entries(owner)) {
    if (typeof value === "object" && value !== null) checkValues(value as Record<string, unknown>, depth + 1);
    // JSON would print these as null.
    else if (typeof value === "number" && !Number.isFinite(value)) owner[key] = String(value);
  }
}
