import type { RequiredScope } from "../access/caller.js";
import { type ParameterTable, schemaOf } from "../parameters/parameters.js";
import { VERSION } from "../version/version.js";
import { SESSION_COOKIE } from "./cookies.js";
import { pathParametersOf, type Route } from "./route.js";

const TEXT_OR_ARRAY = { type: ["string", "array"], items: { type: "string" } };

const INTRODUCTION =
  "A stored integer keeps all its digits, even beyond 2^53, where JSON.parse would round it. Later releases may add members to any response.";

const SCOPE_DESCRIPTIONS: Record<RequiredScope, string> = {
  none: "Needs no credentials.",
  any: "Needs credentials of any scope.",
  read: "Needs the read scope.",
  write: "Needs the write scope.",
  edit: "Needs an account's session or an admin token, because it both reads and writes.",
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
    info: {
      title: "Logferry",
      version: VERSION,
      description: INTRODUCTION,
      license: { name: "MIT", identifier: "MIT" },
    },
    security: [{ token: [] }, { session: [] }],
    paths,
    components: { securitySchemes, schemas: jsonSchemas() },
  };
}

function describeRoute(route: Route): object {
  const { method, url, summary, scope, parameters = {}, headers = {}, body } = route;
  const inPath = pathParametersOf(url);
  const pathAsName = url.replace("/api/v1", "").replace(/\W+(\w)/g, (_all, letter) => letter.toUpperCase());
  return {
    operationId: route.operationId ?? `${method.toLowerCase()}${pathAsName}`,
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
      ...Object.entries(headers).map(([name, description]) => ({
        name,
        in: "header",
        description,
        schema: { type: "string" },
      })),
    ],
    ...(body && { requestBody: { required: true, content: bodyContentOf(body) } }),
    responses: responsesOf(route),
  };
}

function responsesOf({ output, otherResponses = {}, describeFailure }: Route): object {
  const response = (description: string, content?: string | null) => ({
    description,
    content: content ? contentOf(content) : undefined,
  });
  const others = Object.entries(otherResponses).map(([status, each]) => [
    status,
    response(each.description, each.output),
  ]);
  return {
    [output === null ? 204 : 200]: response("Success.", output),
    ...Object.fromEntries(others),
    default: describeFailure ? response("A failure, in the protocol's own form.") : response("A failure.", "Failure"),
  };
}

function bodyContentOf(body: NonNullable<Route["body"]>): object {
  if (Array.isArray(body)) return Object.fromEntries(body.map((type) => [type, {}]));
  const members = Object.entries(body as ParameterTable).map(([name, parameter]) => {
    const schema = parameter.type.isList ? TEXT_OR_ARRAY : parameter.type.schema;
    return [name, { ...parameter, type: { ...parameter.type, schema } }];
  });
  return { "application/json": { schema: schemaOf(Object.fromEntries(members)) } };
}

/** `output` is a media type, or else the name of a schema. */
function contentOf(output: string): object {
  if (output.includes("/")) return { [output]: {} };
  return { "application/json": { schema: { $ref: `#/components/schemas/${output}` } } };
}
