import type { RequestLogOptions } from "./requests/request-log.js";
export type { RequestLogOptions };
/** A plugin that gives each request an id, a span and one record: `app.register(logRequests())`, ahead of the rest. */
export declare function logRequests(options?: RequestLogOptions): (app: object) => Promise<void>;
