import type { IncomingMessage, ServerResponse } from "node:http";
import type { RequestLogOptions } from "./requests/request-log.js";
/** How the requests of a plain server are logged. */
export interface HttpLogOptions<Request = IncomingMessage> extends RequestLogOptions {
    /** Names a request's route, such as `/users/:id`, once it has been answered. Default: its path. */
    route?: (request: Request) => string | undefined;
}
/** Wraps a handler for `createServer`, so that each request gets an id, a span and one record. */
export declare function logRequests<Request extends IncomingMessage, Response extends ServerResponse, Result>(handler: (request: Request, response: Response) => Result, options?: HttpLogOptions<Request>): (request: Request, response: Response) => Result;
