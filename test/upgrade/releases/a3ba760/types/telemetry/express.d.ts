import type { IncomingMessage, ServerResponse } from "node:http";
import type { RequestLogOptions } from "./requests/request-log.js";
export type { RequestLogOptions };
type Next = (error?: unknown) => void;
/** Middleware that gives each request an id, a span and one record: `app.use(logRequests())`, ahead of the rest. */
export declare function logRequests(options?: RequestLogOptions): (request: IncomingMessage, response: ServerResponse, next: Next) => void;
