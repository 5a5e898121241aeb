import type { Server } from "node:https";
import { stringifyJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from "fastify";
import { anonymous, OPERATOR, requireScope } from "../access/caller.js";
import { LIMITS } from "../limits/limits.js";
import type { Metrics } from "../metrics/metrics.js";
import { excerpt, isObject } from "../values/json.js";
import type { Authenticator } from "./authenticator.js";
import { encodeResponse } from "./encode-response.js";
import { failureHeaders, failureOf, HTTP_STATUS } from "./failure.js";
import { refuseUnparsed } from "./raw-refusal.js";
import type { Route } from "./route.js";
import type { Certificate } from "./tls.js";

const NOBODY = anonymous({ ...OPERATOR.place, local: false });

const NODE_OPTIONS = {
  maxHeaderSize: LIMITS.requestBytes,
  // By default Node looks for requests that are overdue only every 30 seconds.
  connectionsCheckingInterval: 1000,
};

/** The HTTP server, not yet listening. */
export function createHttpServer(
  routes: readonly Route[],
  metrics: Metrics,
  authenticator: Authenticator,
  certificate: Certificate | undefined,
): FastifyInstance {
  const fail = (reply: FastifyReply, thrown: unknown, route?: Route) => {
    const failure = failureOf(asRefusal(thrown), metrics);
    // What is left of the body is read and dropped, so that a client that is still sending gets to see the answer.
    reply.request.raw.resume();
    reply.status(HTTP_STATUS[failure.code]).headers(failureHeaders(failure)).type("application/json");
    return reply.send(route?.describeFailure?.(failure, reply) ?? failure.toJSON());
  };
  const app: FastifyInstance = Fastify({
    ...(certificate ? { https: { ...certificate.read(), ...NODE_OPTIONS } } : { http: NODE_OPTIONS }),
    requestTimeout: LIMITS.requestMs,
    clientErrorHandler: (error, socket) => refuseUnparsed(error, socket, metrics),
    forceCloseConnections: true,
    exposeHeadRoutes: false,
    // No route gives Fastify a schema, and loading its own compilers would only slow the start.
    schemaController: { compilersFactory: { buildValidator: refuseSchemas, buildSerializer: refuseSchemas } },
    frameworkErrors: (error, _request, reply) => fail(reply, error),
  });
  certificate?.keepRenewed(app.server as Server);

  // Each route reads its own body, whatever type it claims: curl calls everything a form.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _body, done) => done(null));
  app.setReplySerializer((payload) => stringifyJson(payload));
  app.setErrorHandler((error, _request, reply) => fail(reply, error));
  app.setNotFoundHandler(async (request, reply) => {
    const { method, url } = request;
    if (method !== "OPTIONS")
      throw new CollectorError("not_found", `There is no route ${method} ${excerpt(url.split("?")[0])}.`);
    await authenticator.identify(request.raw);
    return reply.status(204).headers(corsHeaders(authenticator, request)).send();
  });

  for (const route of routes) {
    const handler = async (request: FastifyRequest, reply: FastifyReply) => {
      reply.headers({
        "x-content-type-options": "nosniff",
        "cache-control": "no-store",
        ...corsHeaders(authenticator, request),
      });
      const caller = route.isProbe ? NOBODY : await authenticator.identify(request.raw, route.scope === "none");
      // Before the handler, so that the body of a caller who may not send it is never read.
      requireScope(caller, route.scope);
      const result = await route.handle({ caller, request, reply });
      if (!isObject(result) || Buffer.isBuffer(result)) return result;
      reply.type("application/json; charset=utf-8");
      return encodeResponse(result);
    };
    const method = route.isProbe ? [route.method, "HEAD"] : route.method;
    app.route({ method, url: route.url, handler, errorHandler: (error, _request, reply) => fail(reply, error, route) });
  }
  return app;
}

function corsHeaders(authenticator: Authenticator, request: FastifyRequest): Record<string, string> {
  const origin = authenticator.allowedOrigin(request.raw);
  if (origin === undefined) return {};
  return {
    "access-control-allow-origin": origin,
    "access-control-allow-methods": "GET, POST, DELETE",
    "access-control-allow-headers": "authorization, content-type, content-encoding, idempotency-key, last-event-id",
    "access-control-expose-headers": "retry-after",
    "access-control-max-age": "7200",
    vary: "origin",
  };
}

/** Fastify's own complaints about a request are the caller's to mend. */
function asRefusal(thrown: unknown): unknown {
  const { statusCode = 500, message = "" } = thrown as { statusCode?: number; message?: string };
  return statusCode < 500 ? new CollectorError("invalid", message) : thrown;
}

function refuseSchemas(): never {
  throw new Error("A route checks its own parameters, and takes no schema of Fastify's.");
}
