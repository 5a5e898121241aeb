import type { IncomingMessage, ServerResponse } from "node:http";
import { describeRequest, logNodeRequest } from "./requests/node-request.js";
import type { RequestLogOptions } from "./requests/request-log.js";

/** How the requests of a plain server are logged. */
export interface HttpLogOptions<Request = IncomingMessage> extends RequestLogOptions {
  /** Names a request's route, such as `/users/:id`, once the response has ended. Default: its path. */
  route?: (request: Request) => string | undefined;
}

/** Wraps a handler for `createServer`, so that each request gets an id, a span and one record. */
export function logRequests<Request extends IncomingMessage, Response extends ServerResponse, Result>(
  handler: (request: Request, response: Response) => Result,
  options: HttpLogOptions<Request> = {},
): (request: Request, response: Response) => Result {
  const { route = (request) => describeRequest(request).path } = options;
  return (request, response) =>
    logNodeRequest(
      { request, response },
      options,
      () => ({ route: route(request) }),
      () => handler(request, response),
    );
}
