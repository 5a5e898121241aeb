// JSON that keeps 64-bit integers exact. Node 20 has neither `JSON.rawJSON` nor a reviver that sees the source text, so
// a long integer passes through the built-in functions as a string with a random prefix that no input can guess.
const BIGINT_PREFIX = `bigint-${Math.random().toString(36).slice(2)}:`;
const ENCODED_BIGINT = new RegExp(`"${BIGINT_PREFIX}(-?\\d+)"`, "g");
const MAYBE_LONG_INTEGER = /(?:^|[:,[])\s*-?\d{16}/;
const LONG_INTEGER = /^-?\d{16,1000}$/;
const QUOTE_OR_NUMBER = /"|-?\d[\d.eE+-]*/g;

/** `JSON.parse`, except that an integer beyond 2^53 becomes a `bigint`. */
export function parseJson(text: string): unknown {
  // Parsing the original first makes a syntax error point at the right place.
  const value: unknown = JSON.parse(text);
  if (!MAYBE_LONG_INTEGER.test(text)) return value;
  const encoded = encodeLongIntegers(text);
  return encoded.length === text.length ? value : decodeLongIntegers(JSON.parse(encoded));
}

/** A reviver would do the same, at five times the cost for each value. */
function decodeLongIntegers(value: unknown): unknown {
  if (typeof value === "string")
    return value.startsWith(BIGINT_PREFIX) ? BigInt(value.slice(BIGINT_PREFIX.length)) : value;
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(decodeLongIntegers);
  const object = value as Record<string, unknown>;
  for (const key of Object.keys(object)) object[key] = decodeLongIntegers(object[key]);
  return object;
}

/** `JSON.stringify`, except that a `bigint` becomes a number with all its digits. */
export function stringifyJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    const text = JSON.stringify(value, (_key, item: unknown) =>
      typeof item === "bigint" ? BIGINT_PREFIX + item : item,
    );
    return text.replace(ENCODED_BIGINT, "$1");
  }
}

function encodeLongIntegers(json: string): string {
  let result = "";
  let copied = 0;
  QUOTE_OR_NUMBER.lastIndex = 0;
  for (let match = QUOTE_OR_NUMBER.exec(json); match; match = QUOTE_OR_NUMBER.exec(json)) {
    const [token] = match;
    if (token === '"') {
      QUOTE_OR_NUMBER.lastIndex = endOfString(json, match.index);
    } else if (LONG_INTEGER.test(token) && !Number.isSafeInteger(Number(token))) {
      result += `${json.slice(copied, match.index)}"${BIGINT_PREFIX}${token}"`;
      copied = match.index + token.length;
    }
  }
  return result + json.slice(copied);
}

function endOfString(json: string, opening: number): number {
  let index = opening + 1;
  while (json[index] !== '"') index += json[index] === "\\" ? 2 : 1;
  return index + 1;
}

/** Whether a value is an object, and neither null nor an array. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Parses a JSON object. Returns undefined for any other text. */
export function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value = parseJson(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
