// Extracts an error's type, message and stack from the attributes in which logging libraries put them.
import { stringifyJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { type Attribute, readingsOf } from "../store/condition.js";
import { memberOf } from "../values/json.js";
import type { ErrorDetails } from "./fingerprint.js";

const attributes = (...paths: string[]): Attribute[] => paths.map((path) => ({ of: "attributes", path }));

/**
 * The attributes that describe an error. OpenTelemetry's names come first, and then those of ECS, pino, winston,
 * logstash, zap and Python.
 */
export const ERROR_FIELDS = {
  fingerprint: attributes("exception.fingerprint", "error.fingerprint", "fingerprint"),
  type: attributes("exception.type", "error.type", "err.type", "error.name", "err.name", "error.kind"),
  errorMessage: attributes("exception.message", "error.message", "err.message"),
  stack: attributes(
    "exception.stacktrace",
    "error.stack_trace",
    "error.stack",
    "err.stack",
    "stack",
    "stack_trace",
    "stacktrace",
    "exc_info",
    "exception",
  ),
};

/** The fields that may hold a service's version. */
export const VERSION_FIELDS: Attribute[] = [
  { of: "resource", path: "service.version" },
  ...attributes("service.version", "release", "version"),
];

/** Extracts an error's details. `read` returns a fingerprint field as JSON, and any other field as text. */
export function errorDetailsOf(message: string, read: (field: Attribute) => string | undefined): ErrorDetails {
  const first = (fields: readonly Attribute[]) =>
    fields.map(read).find((text) => text !== undefined && !/^(|null|""|\[\]|\{.*)$/s.test(text));
  const { fingerprint, type, errorMessage, stack } = ERROR_FIELDS;
  return {
    message,
    fingerprint: first(fingerprint),
    type: first(type),
    errorMessage: first(errorMessage),
    stack: first(stack),
  };
}

/**
 * Returns the first value of the {@link VERSION_FIELDS}. An integer in a plain `version` attribute is ignored, since it
 * is usually a document's version.
 */
export function versionOf(texts: readonly (string | undefined)[]): string | null {
  return texts.find((text, index) => text && (index < VERSION_FIELDS.length - 1 || !/^\d+$/.test(text))) ?? null;
}

/** Extracts an error's details from an entry, with the same result as from a store's query. */
export function errorDetailsOfEntry({ message, attributes: own }: LogEntry): ErrorDetails {
  return errorDetailsOf(message, (field) => {
    const value = readingsOf(field.path)
      .map((keys) => keys.reduce<unknown>(memberOf, own))
      .find((found) => found !== undefined);
    if (value !== undefined && ERROR_FIELDS.fingerprint.includes(field)) return stringifyJson(value);
    return value === undefined || typeof value === "object" ? undefined : String(value);
  });
}
