import { messageOf, readProperty } from "./exception.js";
import { toPlain } from "./plain.js";
import { MASK, type Redaction } from "./redaction.js";

const MAX_DEPTH = 20;
// Objects that share their parts can expand exponentially without holding a cycle.
const MAX_OBJECTS = 100_000;
const PREVIEW_ITEMS = 99;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;

/** Quotes a string as JSON. Most need no escapes, and checking for that is faster than `JSON.stringify`. */
export function quote(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

/** The state of one traversal of an object. */
interface Walk {
  readonly ancestors: object[];
  objects: number;
  /** Inspects no more than the console does: it runs no getter, and shows only the start of an array. */
  readonly isPreview?: boolean;
}

/**
 * Any value as JSON text, masked where its dotted `path` matches the redaction. Never throws.
 * Undefined for what JSON leaves out: `undefined` and functions.
 */
export function encodeValue(value: unknown, redaction?: Redaction, path = "", walk?: Walk): string | undefined {
  if (redaction !== undefined && value !== undefined && redaction.test(path)) return `"${MASK}"`;
  switch (typeof value) {
    case "string":
      return quote(value);
    case "number":
      return Number.isFinite(value) ? `${value}` : `"${value}"`;
    case "boolean":
    case "bigint":
      return `${value}`;
    case "symbol":
      return quote(value.toString());
    case "object":
      return value === null ? "null" : encodeObject(value, redaction, path, walk ?? { ancestors: [], objects: 0 });
    default:
      return undefined;
  }
}

function encodeObject(value: object, redaction: Redaction, path: string, walk: Walk): string | undefined {
  if (walk.ancestors.includes(value)) return '"[Circular]"';
  if (walk.ancestors.length >= MAX_DEPTH) return '"[Too deep]"';
  if (++walk.objects > MAX_OBJECTS) return '"[Too large]"';
  walk.ancestors.push(value);
  try {
    const plain = toPlain(value);
    if (typeof plain !== "object" || plain === null) return encodeValue(plain);
    return Array.isArray(plain)
      ? encodeItems(plain, redaction, path, walk)
      : encodeMembers(plain, redaction, path, walk);
  } catch (error) {
    return quote(`[Unreadable: ${messageOf(error)}]`);
  } finally {
    walk.ancestors.pop();
  }
}

function encodeItems(items: unknown[], redaction: Redaction, path: string, walk: Walk): string {
  let text = "";
  const isCut = walk.isPreview && items.length > PREVIEW_ITEMS + 1;
  const shown = isCut ? [...items.slice(0, PREVIEW_ITEMS), `${items.length - PREVIEW_ITEMS} more items`] : items;
  for (const item of shown) text += `${text && ","}${encodeValue(item, redaction, path, walk) ?? "null"}`;
  return `[${text}]`;
}

function encodeMembers(owner: object, redaction: Redaction, path: string, walk: Walk): string {
  let text = "";
  for (const key of Object.keys(owner)) {
    const isSkipped = walk.isPreview && Object.getOwnPropertyDescriptor(owner, key)?.get;
    const value = encodeValue(
      isSkipped ? "[Getter]" : readProperty(owner, key),
      redaction,
      redaction && `${path}.${key}`,
      walk,
    );
    if (value !== undefined) text += `${text && ","}${quote(key)}:${value}`;
  }
  return `{${text}}`;
}
