// Reads attributes as PostgreSQL prints jsonb: `{"key": value, "key": value}`, with exactly that spacing. JSON.parse
// would round long numbers and drop the zero of 1.50, and a value's count needs the very text that SQL gives.
import { endOfValue } from "../../../values/json-walker.js";
import { MAX_NAME_LENGTH } from "./block.js";

const QUOTE = 0x22;
const COMMA = 0x2c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const SEPARATOR_LENGTH = 2;

/** What an attribute holds. A literal is a number or a boolean, and a container an object or an array. */
export type ValueKind = "string" | "literal" | "null" | "container";

/** Receives each value. The path of a value in an array, at any depth, has no array indexes. */
export type Visitor = (path: string, kind: ValueKind, text: string, isInArray: boolean) => void;

/** An object or an array that has begun and not ended. */
interface Container {
  /** Of an array, the path of its items. Of an object, what the paths of its members begin with. */
  readonly path: string;
  readonly isArray: boolean;
  readonly isInArray: boolean;
}

/** Calls `visit` for each value at any depth, with its keys joined by dots after `prefix`. */
export function scanAttributes(json: string, prefix: string, visit: Visitor): void {
  // A row that someone inserted by hand may have any JSON. A search for any value looks at that too.
  const isObject = json.charCodeAt(0) === OPEN_OBJECT;
  const text = isObject ? json : `[${json}]`;
  const outer: Container[] = [];
  let inner: Container | undefined = { path: prefix, isArray: !isObject, isInArray: !isObject };
  let at = 1;
  while (inner !== undefined) {
    const next = text.charCodeAt(at);
    if (next === CLOSE_OBJECT || next === CLOSE_ARRAY) {
      inner = outer.pop();
      at++;
      continue;
    }
    if (next === COMMA) at += SEPARATOR_LENGTH;
    let path: string = inner.path;
    if (!inner.isArray) {
      const keyEnd = endOfValue(text, at) ?? text.length;
      path = (path + stringAt(text, at, keyEnd)).slice(0, MAX_NAME_LENGTH);
      at = keyEnd + SEPARATOR_LENGTH;
    }
    const start = at;
    const first = text.charCodeAt(start);
    if (first === OPEN_OBJECT || first === OPEN_ARRAY) {
      visit(path, "container", "", inner.isInArray);
      outer.push(inner);
      const isArray: boolean = first === OPEN_ARRAY;
      inner = { path: isArray ? path : `${path}.`, isArray, isInArray: isArray || inner.isInArray };
      at++;
    } else if (first === QUOTE) {
      at = endOfValue(text, start) ?? text.length;
      visit(path, "string", stringAt(text, start, at), inner.isInArray);
    } else {
      at = endOfValue(text, start) ?? text.length;
      const word = text.slice(start, at);
      visit(path, word === "null" ? "null" : "literal", word, inner.isInArray);
    }
  }
}

function stringAt(json: string, start: number, end: number): string {
  const content = json.slice(start + 1, end - 1);
  return content.includes("\\") ? JSON.parse(json.slice(start, end)) : content;
}
