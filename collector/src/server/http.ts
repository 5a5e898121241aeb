import { stringifyJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import Fastify, { type FastifyInstance, type FastifyReply } from "fastify";
import { LOCAL_CALLER } from "../access/caller.js";
import { excerpt } from "../formats/parsed-record.js";
import type { Services } from "../services.js";
import { failureHeaders, failureOf, HTTP_STATUS } from "./failure.js";
import type { Route } from "./route.js";
import { HEALTH_ROUTES } from "./routes/health.js";
import { LOG_ROUTES } from "./routes/logs.js";

/** Every HTTP route. */
export const ROUTES: readonly Route[] = [...LOG_ROUTES, ...HEALTH_ROUTES];

/** The HTTP server, not yet listening. */
export function createHttpServer(services: Services): FastifyInstance {
  const fail = (reply: FastifyReply, thrown: unknown) => {
    const failure = failureOf(asRefusal(thrown), services.metrics);
    // What is left of the body is read and dropped, so that a client that is still sending gets to see the answer.
    reply.request.raw.resume();
    return reply
      .status(HTTP_STATUS[failure.code])
      .headers(failureHeaders(failure))
      .type("application/json")
      .send(failure.toJSON());
  };
  const app = Fastify({
    requestTimeout: 60_000,
    forceCloseConnections: true,
    frameworkErrors: (error, _request, reply) => fail(reply, error),
  });
  // Each route reads its own body, whatever type it claims: curl calls everything a form.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _body, done) => done(null));
  app.setReplySerializer((payload) => stringifyJson(payload));
  app.setErrorHandler((error, _request, reply) => fail(reply, error));
  app.setNotFoundHandler(({ method, url }, reply) =>
    fail(reply, new CollectorError("not_found", `There is no route ${method} ${excerpt(url.split("?")[0])}.`)),
  );
  for (const { method, url, handle } of ROUTES) {
    app.route({
      method,
      url,
      handler: (request, reply) => {
        reply.header("x-content-type-options", "nosniff");
        return handle({ ...services, caller: LOCAL_CALLER, request, reply });
      },
    });
  }
  return app;
}

/** Fastify's own complaints about a request are the caller's to mend. */
function asRefusal(thrown: unknown): unknown {
  const { statusCode = 500, message = "" } = thrown as { statusCode?: number; message?: string };
  return statusCode < 500 ? new CollectorError("invalid", message) : thrown;
}
