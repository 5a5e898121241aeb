import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";

/** Thrown when a database rejects a row's content, so that a retry cannot help. */
export class UnstorableRows extends Error {}

/** The error for a database that may be back soon, which tells the caller to retry. */
export function unavailable(cause: unknown): CollectorError {
  return new CollectorError("unavailable", `The database is unavailable: ${messageOf(cause).replace(/[.\s]+$/, "")}.`, {
    cause,
    retryAfterMs: 1000,
  });
}

/** The error for a read that took too long. */
export function queryTimedOut(cause: unknown): CollectorError {
  const message = "The query ran past the collector's --query-timeout. Narrow the time range or add a filter.";
  return new CollectorError("timeout", message, { cause });
}
