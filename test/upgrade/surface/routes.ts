import { request } from "../../support/http.js";

function describeOperation({ parameters, requestBody, responses, security }) {
  const inputs = {};
  for (const parameter of parameters.filter((each) => each.in === "query")) {
    inputs[`parameter ${parameter.name}`] = { ...parameter.schema, required: parameter.required === true };
  }
  const body = requestBody?.content["application/json"]?.schema;
  for (const [name, { description: _, ...schema }] of Object.entries(body?.properties ?? {})) {
    inputs[`body field ${name}`] = { ...schema, required: body.required.includes(name) };
  }
  return {
    needsCredentials: security === undefined,
    takes: Object.keys(requestBody?.content ?? {}),
    statuses: Object.keys(responses),
    inputs,
  };
}

/** A collector's routes, by method and path, from the description that it makes of its own tables. */
export async function routesOf(url) {
  const { paths } = (await request(`${url}/api/v1/openapi.json`)).body;
  const routes = {};
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      // The name of a path's parameter is nothing that a caller sends.
      routes[`${method.toUpperCase()} ${path.replace(/\{\w+\}/g, "{}")}`] = describeOperation(operation);
    }
  }
  return routes;
}

function* inputBreaks(released, current) {
  if (current.type !== released.type) yield `was a ${released.type}, and is a ${current.type}`;
  if (current.format && current.format !== released.format) yield `must now be a ${current.format}`;
  if (current.minimum > (released.minimum ?? -Infinity)) yield `must now be at least ${current.minimum}`;
  if (current.maximum < (released.maximum ?? Infinity)) yield `must now be at most ${current.maximum}`;
  if (current.enum && !released.enum?.every((word) => current.enum.includes(word))) {
    yield `must now be one of ${current.enum.join(", ")}`;
  }
}

function* operationBreaks(released, current) {
  if (current.needsCredentials && !released.needsCredentials) yield "now needs credentials";
  for (const type of released.takes) if (!current.takes.includes(type)) yield `no longer takes ${type}`;
  for (const status of released.statuses) if (!current.statuses.includes(status)) yield `no longer answers ${status}`;
  for (const [name, input] of Object.entries(released.inputs)) {
    if (!current.inputs[name]) yield `${name} is gone`;
    else for (const problem of inputBreaks(input, current.inputs[name])) yield `${name} ${problem}`;
  }
  for (const [name, { required }] of Object.entries(current.inputs)) {
    if (required && !released.inputs[name]?.required) yield `${name} is now required`;
  }
}

/** The ways in which a request that the released routes took could now be refused. */
export function routeBreaks(released, current) {
  return Object.keys(released).flatMap((route) => {
    if (!current[route]) return [`${route} is gone`];
    return Array.from(operationBreaks(released[route], current[route]), (problem) => `${route}: ${problem}`);
  });
}
