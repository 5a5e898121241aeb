import type { Context, MiddlewareHandler } from "hono";
import { routePath } from "hono/route";
import { beginRequest, REQUEST_ID_HEADER, type RequestLogOptions } from "./requests/request-log.js";

export type { RequestLogOptions };

/** Middleware that gives each request an id, a span and one record: `app.use(logRequests())`, ahead of the rest. */
export function logRequests(options: RequestLogOptions = {}): MiddlewareHandler {
  return async (context, next) => {
    const { req } = context;
    const logged = beginRequest({ method: req.method, path: req.path, headers: req.header() }, options);
    try {
      await logged.run(next);
    } catch (error) {
      // Hono's own handler takes every `Error`, and lets anything else that is thrown through.
      logged.finish({ status: 500, route: routeOf(context), error });
      throw error;
    }
    // Hono returns 500 for a handler that gave no response.
    const status = context.finalized ? context.res.status : 500;
    logged.finish({ status, route: routeOf(context), error: context.error });
    if (context.finalized) context.header(REQUEST_ID_HEADER, logged.id);
  };
}

/** The pattern of the last handler that ran. If that was middleware for every path, no route matched. */
function routeOf(context: Context): string | undefined {
  try {
    // Hono 5 has only the function, which throws for a context that another copy of Hono made.
    const route = context.req.routePath ?? routePath(context);
    return route === "/*" ? undefined : route;
  } catch {
    return undefined;
  }
}
