import type { RequiredScope } from "../access/caller.js";
import { type ParameterTable, schemaOf } from "../parameters/parameters.js";
import { VERSION } from "../version/version.js";
import { SESSION_COOKIE } from "./cookies.js";
import { HTTP_STATUS } from "./failure.js";
import { pathParametersOf, type Route } from "./route.js";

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

const SCOPE_DESCRIPTIONS: Record<RequiredScope, string> = {
  none: "Needs no credentials.",
  any: "Needs credentials of any scope.",
  read: "Needs the read scope.",
  write: "Needs the write scope.",
  edit: "Needs both the read and the write scope, as an account or an admin token has.",
  admin: "Needs the admin scope.",
};

/** An OpenAPI description, made from the routes' input and output schemas. */
export async function describeRoutes(routes: readonly Route[]): Promise<object> {
  const { jsonSchemas } = await import("../operations/responses.js");
  const paths: Record<string, object> = {};
  for (const route of routes.filter(({ output }) => output !== "text/html")) {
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
    components: { securitySchemes, schemas: { ...jsonSchemas(), Failure: FAILURE } },
  };
}

function describeRoute({ method, url, summary, scope, parameters = {}, body, output, describeFailure }: Route): object {
  const inPath = pathParametersOf(url);
  const success =
    output === null
      ? { 204: { description: "Success." } }
      : { 200: { description: "Success.", content: contentOf(output) } };
  const failure = describeFailure ? {} : { content: contentOf("Failure") };
  return {
    operationId: `${method.toLowerCase()}${url.replace("/api/v1", "").replace(/\W+(\w)/g, (_all, letter) => letter.toUpperCase())}`,
    summary,
    description: SCOPE_DESCRIPTIONS[scope],
    ...(scope === "none" && { security: [] }),
    parameters: [
      ...inPath.map((name) => ({
        name,
        in: "path",
        description: parameters[name]?.description,
        required: true,
        schema: { type: "string" },
      })),
      ...Object.entries(parameters)
        .filter(([name]) => !inPath.includes(name))
        .map(([name, { type, description, required }]) => ({
          name,
          in: "query",
          description,
          required,
          schema: type.schema,
        })),
    ],
    ...(body && { requestBody: { required: true, content: bodyContentOf(body) } }),
    responses: { ...success, default: { description: "A failure.", ...failure } },
  };
}

function bodyContentOf(body: NonNullable<Route["body"]>): object {
  if (Array.isArray(body)) return Object.fromEntries(body.map((type) => [type, {}]));
  return { "application/json": { schema: schemaOf(body as ParameterTable) } };
}

/** `output` is a media type, or else the name of a schema. */
function contentOf(output: string): object {
  if (output.includes("/")) return { [output]: {} };
  return { "application/json": { schema: { $ref: `#/components/schemas/${output}` } } };
}
