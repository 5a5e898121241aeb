import type { EventEmitter } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { beginRequest, CLIENT_CLOSED, REQUEST_ID_HEADER, type RequestLogOptions } from "./request-log.js";
import type { IncomingRequest, Outcome } from "./server-span.js";

/** What a framework adds to the status, once the response has ended. */
export type DescribeOutcome = () => Partial<Outcome>;

/** Handles a request of Node's HTTP server with an id and a span, and logs it when its response ends. */
export function logNodeRequest<Result>(
  exchange: { request: IncomingMessage; response: ServerResponse },
  options: RequestLogOptions,
  describe: DescribeOutcome,
  handle: () => Result,
): Result {
  const { request, response } = exchange;
  const logged = beginRequest(describeRequest(request), options);
  if (!response.headersSent) response.setHeader(REQUEST_ID_HEADER, logged.id);
  onResponseEnd(response, (status) => logged.finish({ status, ...describe() }));
  resumeInListeners([request, response], logged.resume);
  return logged.run(handle);
}

/** A request of Node's HTTP server, in the form that all frameworks share. */
export function describeRequest(request: IncomingMessage & { originalUrl?: string }): IncomingRequest {
  // Express takes the path of a mounted router off `url`.
  const { method = "GET", headers, url = "/", originalUrl = url } = request;
  return { method, headers, path: originalUrl.split("?", 1)[0] as string };
}

/** Calls back once, with the status, when a response is complete or its connection has closed. */
export function onResponseEnd(response: ServerResponse, callback: (status: number) => void): void {
  let isOver = false;
  const end = (status: number) => {
    if (isOver) return;
    isOver = true;
    callback(status);
  };
  // Prepended, so that a framework names the route before an enclosing instrumentation ends the span.
  response.prependListener("finish", () => end(response.statusCode));
  response.prependListener("close", () => end(response.writableEnded ? response.statusCode : CLIENT_CLOSED));
}

/** Has listeners, such as those that read a body, run through `resume`. Node runs them in the socket's context. */
export function resumeInListeners(emitters: EventEmitter[], resume: (work: () => boolean) => boolean): void {
  for (const emitter of emitters) {
    const { emit } = emitter;
    emitter.emit = (...args) => resume(() => emit.apply(emitter, args));
  }
}
