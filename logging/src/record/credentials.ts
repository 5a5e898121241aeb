// Credentials that are masked even where `redact` does not name them, because nobody logs them on purpose.
import { isObject } from "./json.js";
import { MASK } from "./redaction.js";

const CREDENTIAL_HEADER = /authorization|cookie|token|secret|api-?key/i;

/** A copy of some headers with the credentials masked. */
export function maskHeaders(headers: object): Record<string, unknown> {
  const entries = Object.entries(headers);
  return Object.fromEntries(entries.map(([name, value]) => [name, CREDENTIAL_HEADER.test(name) ? MASK : value]));
}

/** Masks the credentials in an error's field if it holds request options, as `config` does for axios. */
export function maskRequestOptions(value: unknown): unknown {
  try {
    if (!isObject(value) || value.constructor?.name !== "Object" || !isObject(value.headers)) return value;
    // The web's `Headers` has no keys of its own, and is masked when it is written.
    const headers = Object.keys(value.headers).length > 0 ? maskHeaders(value.headers) : value.headers;
    return { ...value, headers, auth: value.auth ? MASK : value.auth };
  } catch {
    return "[Unreadable]";
  }
}
