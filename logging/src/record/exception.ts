const MAX_CAUSES = 10;
const DESCRIBED = new Set(["name", "message", "stack", "cause", "errors"]);

/** Whether a value is an error, also one from another realm. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";
}

/** What went wrong, as text, whatever was thrown. */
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
  const description: Record<string, unknown> = Object.create(null);
  for (const key of Object.keys(error)) {
    if (!DESCRIBED.has(key)) description[key] = readProperty(error, key);
  }
  // A subclass that sets no name inherits "Error", and its class says more.
  description.type = error.name === "Error" ? error.constructor?.name || "Error" : error.name;
  description.message = readProperty(error, "message");
  description.stacktrace = stackWithCauses(error, new Set());
  // Any other cause stays a value, so that redaction reaches into it.
  const cause = readProperty(error, "cause");
  if (!isError(cause)) description.cause = cause;
  return description;
}

function stackWithCauses(error: Error, seen: Set<Error>): string {
  seen.add(error);
  const stack = readProperty(error, "stack");
  let text = typeof stack === "string" ? stack : `${error.name}: ${messageOf(error)}`;
  const causes = [readProperty(error, "cause"), ...(error instanceof AggregateError ? error.errors : [])];
  for (const cause of causes) {
    if (isError(cause) && !seen.has(cause) && seen.size <= MAX_CAUSES) {
      text += `\nCaused by: ${stackWithCauses(cause, seen)}`;
    }
  }
  return text;
}
