import { getContext, makeLogger, withContext } from "@logferry/logging";
import { captureContext } from "@logferry/logging/portable";
import { context } from "@opentelemetry/api";
import { type IncomingRequest, joinServerSpan, type Outcome, startServerSpan } from "./server-span.js";

/** The header that brings a request's id from a proxy or a caller, and that takes it back in the response. */
export const REQUEST_ID_HEADER = "x-request-id";

/** The status of a request whose caller left before the response was complete, as nginx has it. */
export const CLIENT_CLOSED = 499;

const REQUEST_ID = /^[\w.:=+/-]{1,128}$/;

/** How requests are logged. */
export interface RequestLogOptions {
  /** Default `http`. */
  channel?: string;
  /** Paths that get no record, such as `/healthz`. */
  ignore?: readonly string[];
}

/** One request, from its arrival until its record. */
export interface LoggedRequest {
  readonly id: string;
  /** Runs the request's handling, with its id and its span on every record. */
  run<Result>(work: () => Result): Result;
  /** As `run`, for a callback. One that is already inside the request keeps its context, which may have more fields. */
  resume<Result>(work: () => Result): Result;
  /** Writes the request's record, and ends its span. */
  finish(outcome: Outcome): void;
}

/** Gives a request an id and a span. No header is logged but that id, so no credential can be. */
export function beginRequest(request: IncomingRequest, options: RequestLogOptions): LoggedRequest {
  const { channel = "http", ignore = [] } = options;
  const { method, path, headers } = request;
  const startedAt = performance.now();
  const given = headers[REQUEST_ID_HEADER];
  const id = typeof given === "string" && REQUEST_ID.test(given) ? given : crypto.randomUUID();
  const span = joinServerSpan(request) ?? startServerSpan(request);

  const withId = withContext({ request_id: id }, captureContext);
  const run: LoggedRequest["run"] = (work) => context.with(span.context, () => withId(work));
  const resume: LoggedRequest["resume"] = (work) => (getContext().request_id === id ? work() : run(work));
  const log = ({ status, route, error }: Outcome) => {
    const duration_ms = Math.round((performance.now() - startedAt) * 100) / 100;
    const fields = { method, route, path, status, duration_ms, err: error };
    makeLogger(channel)[status >= 500 ? "error" : "info"](fields, `${method} ${route ?? path} ${status}`);
  };
  const finish = (outcome: Outcome) => {
    if (!ignore.includes(path)) resume(() => context.with(span.context, () => log(outcome)));
    span.end(outcome);
  };
  return { id, run, resume, finish };
}
