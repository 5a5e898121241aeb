import { request } from "../../support/http.js";
import { breakingInputChanges, dereference, memberInputs, schemaOf } from "./inputs.js";

function describeOperation({ parameters = [], requestBody, responses, security }, document) {
  const inputs = {};
  for (const parameter of parameters.map((each) => dereference(each, document))) {
    if (parameter.in !== "query") continue;
    const required = parameter.required === true;
    inputs[`parameter ${parameter.name}`] = { ...schemaOf(parameter.schema, document), required };
  }
  const content = dereference(requestBody, document)?.content ?? {};
  return {
    needsCredentials: (security ?? document.security).length > 0,
    takes: Object.keys(content),
    statuses: Object.keys(responses),
    inputs: { ...inputs, ...memberInputs(content["application/json"]?.schema, document, "body field ") },
  };
}

/** What each route of an OpenAPI document accepts, by method and path. Response schemas are left out. */
export function routesIn(document) {
  const routes = {};
  for (const [path, operations] of Object.entries(document.paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      // A caller never sends the name of a path's parameter, so that may change.
      routes[`${method.toUpperCase()} ${path.replace(/\{\w+\}/g, "{}")}`] = describeOperation(operation, document);
    }
  }
  return routes;
}

/** The same for a running collector. */
export async function routesOf(url) {
  return routesIn((await request(`${url}/api/v1/openapi.json`)).body);
}

function* breakingOperationChanges(released, current) {
  if (current.needsCredentials && !released.needsCredentials) yield "now needs credentials";
  for (const type of released.takes) if (!current.takes.includes(type)) yield `no longer takes ${type}`;
  for (const status of released.statuses) if (!current.statuses.includes(status)) yield `no longer returns ${status}`;
  yield* breakingInputChanges(released.inputs, current.inputs);
}

/** The ways in which a request that the released routes accepted could now be refused. */
export function breakingRouteChanges(released, current) {
  return Object.keys(released).flatMap((route) => {
    if (!current[route]) return [`${route} is gone`];
    return Array.from(breakingOperationChanges(released[route], current[route]), (problem) => `${route}: ${problem}`);
  });
}
