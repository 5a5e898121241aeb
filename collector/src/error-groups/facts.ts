// Where senders put what they say of an error.
import { stringifyJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { type Attribute, readingsOf } from "../store/condition.js";
import { memberOf } from "../values/json.js";
import type { ErrorFacts } from "./fingerprint.js";

const attributes = (...paths: string[]): Attribute[] => paths.map((path) => ({ of: "attributes", path }));

/** OpenTelemetry's names come first, and then those of ECS, pino, winston, logstash, zap and Python. */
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

/** Where the version of a service may be. */
export const VERSION_FIELDS: Attribute[] = [
  { of: "resource", path: "service.version" },
  ...attributes("service.version", "release", "version"),
];

/** The facts of an error. `read` gives a field's JSON for a fingerprint, and otherwise its text. */
export function factsOf(message: string, read: (field: Attribute) => string | undefined): ErrorFacts {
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

/** The first of the {@link VERSION_FIELDS} that has a value. A bare `version` that is a whole number is a document's. */
export function versionOf(texts: readonly (string | undefined)[]): string | null {
  return texts.find((text, index) => text && (index < VERSION_FIELDS.length - 1 || !/^\d+$/.test(text))) ?? null;
}

/** The facts of an entry's error, as a store finds them. */
export function factsOfEntry({ message, attributes: own }: LogEntry): ErrorFacts {
  return factsOf(message, (field) => {
    const value = readingsOf(field.path)
      .map((keys) => keys.reduce<unknown>(memberOf, own))
      .find((found) => found !== undefined);
    if (value !== undefined && ERROR_FIELDS.fingerprint.includes(field)) return stringifyJson(value);
    return value === undefined || typeof value === "object" ? undefined : String(value);
  });
}
