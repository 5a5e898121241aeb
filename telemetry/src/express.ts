import type { IncomingMessage, ServerResponse } from "node:http";
import { watchExpressRoute } from "./requests/express-route.js";
import { logNodeRequest } from "./requests/node-request.js";
import type { RequestLogOptions } from "./requests/request-log.js";

export type { RequestLogOptions };

type Next = (error?: unknown) => void;

interface Application {
  use(handler: typeof noteError): unknown;
}

const errors = new WeakMap<IncomingMessage, unknown>();
const applications = new WeakSet<Application>();

/** Middleware that gives each request an id, a span and one record: `app.use(logRequests())`, ahead of the rest. */
export function logRequests(
  options: RequestLogOptions = {},
): (request: IncomingMessage, response: ServerResponse, next: Next) => void {
  return (request, response, next) => {
    catchErrorsOf((request as { app?: Application }).app);
    const route = watchExpressRoute(request);
    logNodeRequest({ request, response }, options, () => ({ route: route(), error: errors.get(request) }), next);
  };
}

/** Express shows an error only to handlers that come after the route, so one is added once the routes are there. */
function catchErrorsOf(application: Application | undefined): void {
  if (!application || applications.has(application)) return;
  applications.add(application);
  application.use(noteError);
}

function noteError(error: unknown, request: IncomingMessage, _response: ServerResponse, next: Next): void {
  errors.set(request, error);
  next(error);
}
