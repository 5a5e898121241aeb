import { makeLogger } from "@logferry/logging";
import { CollectorError, type ErrorCode } from "@logferry/telemetry";
import type { Metrics } from "../metrics/metrics.js";

const log = makeLogger("logferry.server");

/** The HTTP status of each kind of failure. */
export const HTTP_STATUS: Readonly<Record<ErrorCode, number>> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  too_large: 413,
  overloaded: 429,
  internal: 500,
  unavailable: 503,
  timeout: 504,
};

/** The error to send to the caller. An unexpected error is logged, and the caller gets none of its details. */
export function failureOf(thrown: unknown, metrics: Metrics): CollectorError {
  let failure: CollectorError;
  if (thrown instanceof CollectorError) {
    failure = thrown;
  } else {
    log.error({ err: thrown }, "A request failed.");
    failure = new CollectorError("internal", "The collector failed. Its own log has the cause.");
  }
  metrics.refusals.inc({ code: failure.code });
  return failure;
}

/** The HTTP headers of an error response. */
export function failureHeaders({ code, retryAfterMs }: CollectorError): Record<string, string> {
  if (code === "unauthenticated") return { "www-authenticate": "Bearer" };
  return retryAfterMs === undefined ? {} : { "retry-after": String(Math.ceil(retryAfterMs / 1000)) };
}
