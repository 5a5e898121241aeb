import { type ParameterTable, schemaOf } from "../parameters/parameters.js";
import { VERSION } from "../version/version.js";
import { SESSION_COOKIE } from "./cookies.js";
import { HTTP_STATUS } from "./failure.js";
import type { Route } from "./route.js";

const FAILURE = {
  type: "object",
  required: ["code", "message"],
  properties: {
    code: { enum: Object.keys(HTTP_STATUS) },
    message: { type: "string" },
    retry_after_ms: { type: "integer", description: "Present when the same request may succeed later." },
    position: { type: "integer", description: "Where the mistake in q is, from zero." },
  },
};

/** An OpenAPI description, made from the same tables by which the routes check their input. */
export function describeRoutes(routes: readonly Route[]): object {
  const paths: Record<string, object> = {};
  for (const route of routes.filter(({ answers }) => answers !== "text/html")) {
    const path = route.url.replace(/:(\w+)/g, "{$1}");
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: describeRoute(route) };
  }
  const securitySchemes = {
    token: { type: "http", scheme: "bearer" },
    session: { type: "apiKey", in: "cookie", name: SESSION_COOKIE },
  };
  return {
    openapi: "3.1.0",
    info: { title: "Logferry", version: VERSION, license: { name: "MIT", identifier: "MIT" } },
    security: [{ token: [] }, { session: [] }],
    paths,
    components: { securitySchemes, schemas: { Failure: FAILURE } },
  };
}

function describeRoute({
  method,
  url,
  summary,
  access,
  query = {},
  body,
  answers = { type: "object" },
  describeFailure,
}: Route): object {
  const inPath = Array.from(url.matchAll(/:(\w+)/g), ([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const inQuery = Object.entries(query).map(([name, { type, description, required }]) => ({
    name,
    in: "query",
    description,
    required,
    schema: type.schema,
  }));
  const success =
    answers === "nothing"
      ? { 204: { description: "Done." } }
      : { 200: { description: "Done.", content: contentOf(answers) } };
  const failure = describeFailure
    ? {}
    : { content: { "application/json": { schema: { $ref: "#/components/schemas/Failure" } } } };
  return {
    operationId: `${method.toLowerCase()}${url.replace("/api/v1", "").replace(/\W+(\w)/g, (_all, letter) => letter.toUpperCase())}`,
    summary,
    ...(access && { security: [] }),
    parameters: [...inPath, ...inQuery],
    ...(body && {
      requestBody: {
        required: true,
        content: Array.isArray(body)
          ? Object.fromEntries(body.map((type) => [type, {}]))
          : contentOf(schemaOf(body as ParameterTable)),
      },
    }),
    responses: { ...success, default: { description: "A failure.", ...failure } },
  };
}

function contentOf(answers: object | string): object {
  return typeof answers === "string" ? { [answers]: {} } : { "application/json": { schema: answers } };
}
