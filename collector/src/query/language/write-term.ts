// The page imports this file.

/** Text as a query's phrase. */
export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** A field's name as a filter or a stage takes it. */
export function writeName(field: string): string {
  return /^[a-z_][\w.]*$/i.test(field) ? field : quoted(field);
}

/** A value as a test takes it. */
export function writeValue(text: string): string {
  return /^(?!\/\/)[\w.@/-]+$/.test(text) ? text : quoted(text);
}

/** A test for a field's value. */
export function writeTerm(field: string, text: string): string {
  return `${writeName(field)}${field === "message" ? "=" : ":"}${writeValue(text)}`;
}
