// ClickHouse's JSON functions find nothing at all in a text that has an integer beyond 64 bits. So such an integer is
// first made a string that starts with NUL, which no stored string does, and made a number again once it is found.

// Strings are matched too, so that digits inside one are passed over. Each leaves an empty mark, which is then removed.
const STRING_OR_LONG_NUMBER = literal(String.raw`("(?:[^"\\]|\\.)*")|([:,\[])(-?\d{19}[\d.eE+-]*)`);
const MARKED = literal(String.raw`\1\2"\\u0000\3"`);
const EMPTY_MARK = literal(String.raw`"\u0000"`);
const MARKED_NUMBER = literal(String.raw`^"\\u0000(.*)"$`);
const MARKED_MEMBER = literal(String.raw`"\\u0000([^"]*)"`);
const KEY_OR_SCALAR = literal(String.raw`("(?:[^"\\]|\\.)*"(?:\s*:)?|[-\d][\d.eE+-]*|true|false|null)`);

/**
 * SQL for what `extract` finds in a column of JSON text, or the empty string. The slow path runs only if the fast one
 * finds nothing and ClickHouse considers the text invalid.
 */
export function findInJson(column: string, extract: (json: string) => string): string {
  const usual = extract(column);
  const unmarked = unmark(extract(mark(column)));
  return `if(${usual} != '' OR isValidJSON(${column}), ${usual}, ${unmarked})`;
}

/** SQL for a string at the top of a column of JSON text, or the empty string. `key` is not a user's. */
export function stringInJson(column: string, key: string): string {
  return findInJson(column, (json) => `JSONExtractString(${json}, '${key}')`);
}

/**
 * SQL for a column of JSON text in a form that the JSON functions can read. What is found in it needs {@link unmark}.
 */
export function readable(column: string): string {
  return `if(isValidJSON(${column}), ${column}, ${mark(column)})`;
}

/** SQL for a JSON value, with a long integer as a number again. */
export function unmark(json: string): string {
  return `replaceRegexpOne(${json}, ${MARKED_NUMBER}, '\\\\1')`;
}

/** The same for an object or an array, with all of its long integers. */
export function unmarkWithin(json: string): string {
  return `replaceRegexpAll(${json}, ${MARKED_MEMBER}, '\\\\1')`;
}

/** SQL for an array of the JSON texts of all the strings, numbers, booleans and nulls in a column of JSON text. */
export function scalarsIn(column: string): string {
  return `arrayFilter(token -> NOT endsWith(token, ':'), extractAll(${column}, ${KEY_OR_SCALAR}))`;
}

function mark(column: string): string {
  return `replaceAll(replaceRegexpAll(${column}, ${STRING_OR_LONG_NUMBER}, ${MARKED}), ${EMPTY_MARK}, '')`;
}

function literal(text: string): string {
  return `'${text.replaceAll("\\", "\\\\")}'`;
}
