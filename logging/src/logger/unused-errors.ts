import { isError } from "../record/exception.js";
import type { Fields } from "./fields.js";

/** Matches the printf placeholders in a message. `%%` takes no argument. */
export const PLACEHOLDER = /%[sdifjoO%]/g;

/**
 * Returns the errors among a log call's arguments that no placeholder consumes, as fields: `log.error("failed", err)`
 * gives `{ err }`. Returns undefined if there are none.
 */
export function unusedErrors(args: readonly unknown[]): Fields | undefined {
  // Most calls end with their message.
  if (args.length < 2 || (args.length === 2 && typeof args[1] !== "object")) return undefined;
  const [subject] = args;
  const messageAt = typeof subject === "object" || subject === undefined ? 1 : 0;
  const message = args[messageAt];
  const marks = typeof message === "string" ? (message.match(PLACEHOLDER) ?? []) : [];
  const placeholders = marks.filter((mark) => mark !== "%%").length;
  const errors = args.slice(messageAt + 1 + placeholders).filter(isError);
  if (errors.length === 0) return undefined;
  if (bringsError(subject)) return { other_errors: errors };
  return { err: errors[0], other_errors: errors.length > 1 ? errors.slice(1) : undefined };
}

function bringsError(subject: unknown): boolean {
  if (typeof subject !== "object" || subject === null) return false;
  return isError(subject) || "err" in subject || isError((subject as Fields).error);
}
