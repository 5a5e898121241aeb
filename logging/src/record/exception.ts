import { maskRequestOptions } from "./credentials.js";

const MAX_CAUSES = 10;
const DESCRIBED = new Set(["name", "message", "stack", "cause", "errors"]);

/** Whether a value is an error, also one from another realm. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";
}

/** Returns a message for any thrown value. */
export function messageOf(thrown: unknown): string {
  try {
    if (!isError(thrown)) return String(thrown);
    // A refused connection to a name with several addresses is an AggregateError with no message.
    return thrown.message || (thrown instanceof AggregateError ? messageOf(thrown.errors[0]) : thrown.name);
  } catch {
    return "unknown error";
  }
}

/** Reads a property whose getter may throw. */
export function readProperty(owner: object, key: string): unknown {
  try {
    return (owner as Record<string, unknown>)[key];
  } catch (error) {
    return `[Unreadable: ${messageOf(error)}]`;
  }
}

/** An error under OpenTelemetry's names (`type`, `message`, `stacktrace`), with its own fields such as `code`. */
export function describeError(error: Error): Record<string, unknown> {
  const description = describeWithoutStack(error, new Set());
  description.stacktrace = stackWithCauses(error, new Set());
  return description;
}

/** Fields stay structured and are not turned into text, so that redaction can reach them. */
function describeWithoutStack(error: Error, seen: Set<Error>): Record<string, unknown> {
  seen.add(error);
  const description: Record<string, unknown> = Object.create(null);
  const fields = fieldsOf(error);
  for (const key of Object.keys(fields)) {
    // OpenTelemetry has taken the name `type` for the class.
    if (!DESCRIBED.has(key))
      description[key === "type" ? "own_type" : key] = maskRequestOptions(readProperty(fields, key));
  }
  // A subclass that sets no name inherits "Error", and its class says more.
  description.type = error.name === "Error" ? error.constructor?.name || "Error" : error.name;
  description.message = readProperty(error, "message");
  description.cause = describeInner([readProperty(error, "cause")], seen)?.[0];
  const errors = readProperty(error, "errors");
  description.errors = Array.isArray(errors) ? describeInner(errors, seen) : errors;
  return description;
}

/**
 * Prefers an error's `toJSON`, which knows what is safe to show. That of axios leaves out the request and its socket.
 */
function fieldsOf(error: Error): object {
  try {
    const json: unknown = (error as { toJSON?(): unknown }).toJSON?.();
    return typeof json === "object" && json !== null ? json : error;
  } catch {
    return error;
  }
}

/** The causes of an error, or undefined if they hold nothing that its stack trace does not show. */
function describeInner(causes: unknown[], seen: Set<Error>): unknown[] | undefined {
  let saysMore = false;
  const descriptions = causes.map((cause) => {
    if (!isError(cause)) {
      saysMore ||= cause !== undefined;
      return cause;
    }
    if (seen.has(cause) || seen.size > MAX_CAUSES) {
      saysMore ||= !seen.has(cause);
      return messageOf(cause);
    }
    const description = describeWithoutStack(cause, seen);
    const { type: _type, message: _message, ...rest } = description;
    saysMore ||= Object.values(rest).some((value) => value !== undefined);
    return description;
  });
  return saysMore ? descriptions : undefined;
}

function stackWithCauses(error: Error, seen: Set<Error>): string {
  seen.add(error);
  const stack = readProperty(error, "stack");
  let text = typeof stack === "string" ? stack : `${error.name}: ${messageOf(error)}`;
  const errors = readProperty(error, "errors");
  const causes = [readProperty(error, "cause"), ...(Array.isArray(errors) ? errors : [])];
  for (const cause of causes) {
    if (isError(cause) && !seen.has(cause) && seen.size <= MAX_CAUSES) {
      text += `\nCaused by: ${stackWithCauses(cause, seen)}`;
    }
  }
  return text;
}
