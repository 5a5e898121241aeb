import type { MiddlewareHandler } from "hono";
import { type RequestLogOptions } from "./requests/request-log.js";
export type { RequestLogOptions };
/** Middleware that gives each request an id, a span and one record: `app.use(logRequests())`, ahead of the rest. */
export declare function logRequests(options?: RequestLogOptions): MiddlewareHandler;
