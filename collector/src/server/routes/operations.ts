import type { FastifyReply } from "fastify";
import { SESSION_SECONDS } from "../../access/logins.js";
import type { OperationKey } from "../../operations/client.js";
import type { Operation } from "../../operations/operation.js";
import { type Operations, runOperation } from "../../operations/registry.js";
import { readJsonBody } from "../body.js";
import { SESSION_COOKIE, setCookie } from "../cookies.js";
import { pathParametersOf, type Route } from "../route.js";

/** A route for each operation of the registry. */
export function operationRoutes(operations: Operations): Route[] {
  return Object.entries(operations).map(([key, operation]) => routeOf(key as OperationKey, operation));
}

function routeOf(key: OperationKey, operation: Operation): Route {
  const [method, path] = key.split(" ") as [Route["method"], string];
  const { summary, scope, input, output, maxBodyBytes } = operation;
  const inPath = pathParametersOf(path);
  const outsidePath = Object.fromEntries(Object.entries(input).filter(([name]) => !inPath.includes(name)));
  // An operation that takes nothing from the query or the body ignores them.
  const source = Object.keys(outsidePath).length === 0 ? undefined : method === "POST" ? "body" : "query";
  return {
    method,
    url: `/api/v1${path}`,
    summary,
    scope,
    output,
    ...(source === "body" ? { body: outsidePath } : { parameters: input }),
    async handle({ caller, request, reply }) {
      let given: unknown = {};
      if (source === "body") given = await readJsonBody(request.raw, maxBodyBytes);
      if (source === "query") given = request.query;
      if (inPath.length > 0) given = { ...(given as object), ...(request.params as object) };
      const result = await runOperation(operation, caller, given);
      updateSessionCookie(key, result, reply);
      return result;
    },
  };
}

/** A browser keeps its session in a cookie, which operations know nothing of. */
function updateSessionCookie(key: OperationKey, result: object, reply: FastifyReply): void {
  if (key === "POST /login" && "token" in result) setCookie(reply, SESSION_COOKIE, `${result.token}`, SESSION_SECONDS);
  if (key === "POST /logout") setCookie(reply, SESSION_COOKIE, "", 0);
}
