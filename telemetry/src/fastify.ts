import type { IncomingMessage, ServerResponse } from "node:http";
import { logNodeRequest } from "./requests/node-request.js";
import type { RequestLogOptions } from "./requests/request-log.js";

export type { RequestLogOptions };

type Done = () => void;

// As much of Fastify's types as is used, so that an application without Fastify needs none of them.
interface Request {
  readonly raw: IncomingMessage;
  readonly routeOptions: { readonly url?: string };
}

interface Reply {
  readonly raw: ServerResponse;
}

interface Hooks {
  addHook(name: "onRequest", hook: (request: Request, reply: Reply, done: Done) => void): unknown;
  addHook(name: "onError", hook: (request: Request, reply: Reply, error: unknown, done: Done) => void): unknown;
}

/** A plugin that gives each request an id, a span and one record: `app.register(logRequests())`, ahead of the rest. */
export function logRequests(options: RequestLogOptions = {}): (app: object) => Promise<void> {
  const errors = new WeakMap<Request, unknown>();
  const plugin = async (app: object) => {
    const hooks = app as Hooks;
    hooks.addHook("onRequest", (request, reply, done) => {
      const describe = () => ({ route: request.routeOptions.url, error: errors.get(request) });
      logNodeRequest({ request: request.raw, response: reply.raw }, options, describe, done);
    });
    hooks.addHook("onError", (request, _reply, error, done) => {
      errors.set(request, error);
      done();
    });
  };
  // Without this, the hooks would cover only the plugin's own routes.
  return Object.assign(plugin, {
    [Symbol.for("skip-override")]: true,
    [Symbol.for("fastify.display-name")]: "logferry",
  });
}
