// Human-readable loggers print a record's fields after its message, on the same line.
import { isObject } from "../../values/json.js";
import { valueIfJson } from "../json/parse.js";
import type { ParsedRecord } from "../parsed-record.js";
import { typedValue } from "./logfmt.js";

// Each try parses the rest of the line.
const MAX_TRIES = 3;
// A word, which may contain quoted strings. The closing quote is optional, to avoid searching again from each quote.
const WORD = /(?:[^\s"]|"(?:[^"\\]|\\.)*"?)+/g;
const PAIR = /^([^\s="]+)=(.+)$/s;

/** Takes a JSON object from the end of a record's message, unless it is all of the message. */
export function takeTrailingJson(record: ParsedRecord): Record<string, unknown> | undefined {
  const { message } = record;
  if (!message.endsWith("}")) return undefined;
  let start = message.indexOf(' {"');
  for (let tries = 0; start > 0 && tries < MAX_TRIES; tries++) {
    const fields = valueIfJson(message.slice(start));
    if (isObject(fields)) {
      record.message = message.slice(0, start);
      return fields;
    }
    start = message.indexOf(' {"', start + 1);
  }
  return undefined;
}

/** Splits text before the `key=value` words at its end, as Logferry prints them: a value is one word, or JSON. */
export function splitTrailingPairs(text: string): { before: string; fields: Record<string, unknown> } {
  const pairs = new Map<string, unknown>();
  let start = text.length;
  for (const word of [...text.matchAll(WORD)].reverse()) {
    const [, key, value = ""] = PAIR.exec(word[0]) ?? [];
    if (key === undefined || pairs.has(key)) break;
    pairs.set(key, /^["[{]|^null$/.test(value) ? jsonOrText(value) : typedValue(value));
    start = word.index;
    // A wider gap is where the message ends.
    if (text.endsWith("  ", start)) break;
  }
  return { before: text.slice(0, start), fields: Object.fromEntries([...pairs].reverse()) };
}

function jsonOrText(text: string): unknown {
  const value = valueIfJson(text);
  return value === undefined ? text : value;
}
