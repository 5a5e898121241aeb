// Reads attributes as PostgreSQL prints jsonb: `{"key": value, "key": value}`, with exactly that spacing.
// JSON.parse would round long numbers and drop the zero of 1.50, and a value's count needs the very text that SQL gives.
import { MAX_NAME_LENGTH } from "./block.js";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const SEPARATOR_LENGTH = 2;

/** What an attribute holds. Strings, numbers and booleans are scalars. */
export type ValueKind = "scalar" | "null" | "container";

/** Calls `visit` for each member at any depth of objects, with its keys joined by dots after `prefix`. Arrays stay shut. */
export function scanAttributes(
  json: string,
  prefix: string,
  visit: (path: string, kind: ValueKind, text: string) => void,
): void {
  if (json.charCodeAt(0) !== OPEN_OBJECT) return;
  const outerPrefixes: string[] = [];
  let inner: string | undefined = prefix;
  let at = 1;
  while (inner !== undefined) {
    const next = json.charCodeAt(at);
    if (next === CLOSE_OBJECT) {
      inner = outerPrefixes.pop();
      at++;
      continue;
    }
    if (next === COMMA) at += SEPARATOR_LENGTH;
    const keyEnd = endOfString(json, at);
    const path: string = (inner + stringAt(json, at, keyEnd)).slice(0, MAX_NAME_LENGTH);
    const start = keyEnd + SEPARATOR_LENGTH;
    const first = json.charCodeAt(start);
    if (first === OPEN_OBJECT) {
      visit(path, "container", "");
      outerPrefixes.push(inner);
      inner = `${path}.`;
      at = start + 1;
    } else if (first === OPEN_ARRAY) {
      visit(path, "container", "");
      at = endOfArray(json, start);
    } else if (first === QUOTE) {
      at = endOfString(json, start);
      visit(path, "scalar", stringAt(json, start, at));
    } else {
      at = endOfWord(json, start);
      const text = json.slice(start, at);
      visit(path, text === "null" ? "null" : "scalar", text);
    }
  }
}

function stringAt(json: string, start: number, end: number): string {
  const content = json.slice(start + 1, end - 1);
  return content.includes("\\") ? JSON.parse(json.slice(start, end)) : content;
}

function endOfString(json: string, start: number): number {
  let at = start + 1;
  for (let unit = json.charCodeAt(at); unit !== QUOTE; unit = json.charCodeAt(at)) at += unit === BACKSLASH ? 2 : 1;
  return at + 1;
}

function endOfWord(json: string, start: number): number {
  let at = start;
  while (json.charCodeAt(at) !== COMMA && json.charCodeAt(at) !== CLOSE_OBJECT) at++;
  return at;
}

function endOfArray(json: string, start: number): number {
  let at = start + 1;
  for (let depth = 1; depth > 0; ) {
    const unit = json.charCodeAt(at);
    if (unit === OPEN_ARRAY) depth++;
    if (unit === CLOSE_ARRAY) depth--;
    at = unit === QUOTE ? endOfString(json, at) : at + 1;
  }
  return at;
}
