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
import type { Route } from "./route.js";
import { handleClientError } from "./socket-errors.js";
import type { Certificate } from "./tls.js";

const NOBODY = anonymous({ ...OPERATOR.location, local: false });

const NODE_OPTIONS = {
  maxHeaderSize: LIMITS.requestBytes,
  // By default Node checks for timed-out requests only every 30 seconds.
  connectionsCheckingInterval: 1000,
};

/** Creates the HTTP server, which is not yet listening. A request must arrive in full within `requestTimeoutMs`. */
export function createHttpServer(
  routes: readonly Route[],
  metrics: Metrics,
  authenticator: Authenticator,
  certificate: Certificate | undefined,
  requestTimeoutMs: number = LIMITS.requestMs,
): FastifyInstance {
  const fail = (reply: FastifyReply, thrown: unknown, route?: Route) => {
    const failure = failureOf(asCallerError(thrown), metrics);
    // Discard the rest of the body, so that a client that is still sending can read the response.
    reply.request.raw.resume();
    reply.status(HTTP_STATUS[failure.code]).headers(failureHeaders(failure)).type("application/json");
    return reply.send(route?.describeFailure?.(failure, reply) ?? failure.toJSON());
  };
  // Node swaps the two timeouts if that of the headers is the longer one.
  const nodeOptions = { ...NODE_OPTIONS, headersTimeout: requestTimeoutMs };
  const app: FastifyInstance = Fastify({
    ...(certificate ? { https: { ...certificate.read(), ...nodeOptions } } : { http: nodeOptions }),
    requestTimeout: requestTimeoutMs,
    clientErrorHandler: (error, socket) => handleClientError(error, socket, metrics, requestTimeoutMs),
    forceCloseConnections: true,
    exposeHeadRoutes: false,
    // No route gives Fastify a schema, and loading its own compilers would only slow the start.
    schemaController: { compilersFactory: { buildValidator: refuseSchemas, buildSerializer: refuseSchemas } },
    frameworkErrors: (error, _request, reply) => fail(reply, error),
  });
  certificate?.reloadPeriodically(app.server as Server);

  // Each route reads its own body, whatever the Content-Type: curl labels every body as a form by default.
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

/** Converts Fastify's own 4xx errors, which are the caller's mistakes, to `invalid`. */
function asCallerError(thrown: unknown): unknown {
  const { statusCode = 500, message = "" } = thrown as { statusCode?: number; message?: string };
  return statusCode < 500 ? new CollectorError("invalid", message) : thrown;
}

function refuseSchemas(): never {
  throw new Error("A route validates its own parameters, and cannot have a Fastify schema.");
}
