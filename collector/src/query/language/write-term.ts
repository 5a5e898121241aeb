// Builds query text, with the quoting that it needs. The web page imports this file.

/** Quotes text as a phrase. */
export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** Returns a field name, quoted if necessary. */
export function writeName(field: string): string {
  return /^[a-z_][\w.]*$/i.test(field) ? field : quoted(field);
}

/** Returns a value, quoted if necessary. */
export function writeValue(text: string): string {
  return /^(?!\/\/)[\w.@/-]+$/.test(text) ? text : quoted(text);
}

/** Returns a term that matches a field's value. */
export function writeTerm(field: string, text: string): string {
  return `${writeName(field)}${field === "message" ? "=" : ":"}${writeValue(text)}`;
}
