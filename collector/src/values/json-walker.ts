// Finds where JSON values end, without parsing them. It tracks only strings, escapes and bracket depth, and validates
// nothing. So a caller can split a large or partly broken document cheaply, and give each part to `JSON.parse`.
// All of JSON's punctuation is ASCII, so the same code walks a string and its UTF-8 bytes.
// Each loop reads `length` once, because that read is slow when the source can be of two types.

/** JSON as a string or as UTF-8 bytes. Indexes count UTF-16 code units or bytes accordingly. */
export type JsonSource = string | Uint8Array;

/** How to treat broken JSON. */
export interface WalkOptions {
  /** Ends an unclosed string at the next line feed, so that one missing quote does not swallow the later lines. */
  readonly lineFeedEndsString?: boolean;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const SPACE = 0x20;
const LINE_FEED = 0x0a;
const DEFAULTS: WalkOptions = {};

/**
 * Returns the index after the value at `start`, or `start` itself if no value begins there. Returns undefined if the
 * source ends first. That includes a number or a literal at the very end, which may have been cut off.
 */
export function endOfValue(json: JsonSource, start: number): number | undefined {
  for (let at = start, { length } = json; at < length; at++) {
    const code = codeAt(json, at);
    if (code === QUOTE) return endOfString(json, at);
    if (code === OPEN_OBJECT || code === OPEN_ARRAY) return endOfContainer(json, at);
    if (code === CLOSE_OBJECT || code === CLOSE_ARRAY || code === COMMA || code <= SPACE) return at;
  }
  return undefined;
}

/** Returns the index after the string whose opening quote is at `start`, or undefined if the source ends first. */
export function endOfString(json: JsonSource, start: number, options = DEFAULTS): number | undefined {
  const otherEnd = options.lineFeedEndsString ? LINE_FEED : QUOTE;
  for (let at = start + 1, { length } = json; at < length; at++) {
    const code = codeAt(json, at);
    if (code === QUOTE || code === otherEnd) return at + 1;
    if (code === BACKSLASH) at++;
  }
  return undefined;
}

/** Returns the index after the object or array that opens at `start`, or undefined if the source ends first. */
export function endOfContainer(json: JsonSource, start: number, options = DEFAULTS): number | undefined {
  return walk(json, start, 0, options).end;
}

/** Returns how many more brackets a fragment opens than it closes. Brackets inside strings do not count. */
export function depthChange(fragment: JsonSource): number {
  return walk(fragment, 0, Number.MIN_SAFE_INTEGER, DEFAULTS).depth;
}

/** Walks until a closing bracket brings the depth down to `stopDepth`. `end` is undefined if none does. */
function walk(json: JsonSource, start: number, stopDepth: number, options: WalkOptions) {
  let depth = 0;
  for (let at = start, { length } = json; at < length; ) {
    const code = codeAt(json, at);
    if (code === QUOTE) {
      at = endOfString(json, at, options) ?? json.length;
      continue;
    }
    at++;
    if (code === OPEN_OBJECT || code === OPEN_ARRAY) depth++;
    else if ((code === CLOSE_OBJECT || code === CLOSE_ARRAY) && --depth === stopDepth) return { end: at, depth };
  }
  return { end: undefined, depth };
}

function codeAt(json: JsonSource, index: number): number {
  return typeof json === "string" ? json.charCodeAt(index) : (json[index] as number);
}
