// Holds every JSON response that a test receives to the output schema of its route.
import { isDeepStrictEqual } from "node:util";
import { RESPONSES } from "../../collector/dist/operations/responses.js";
import { ROUTES } from "./routes.js";

const JSON_ROUTES = ROUTES.filter(({ output }) => output in RESPONSES)
  .map((route) => ({ ...route, pattern: new RegExp(`^${route.url.replace(/:\w+/g, "[^/]+")}$`) }))
  // As in the router, a fixed path wins over one with a parameter.
  .sort((a, b) => a.url.includes(":") - b.url.includes(":"));

/** Throws if a successful response lacks a member of its schema, has one of the wrong type, or has one too many. */
export function checkResponse(method, url, text) {
  const { pathname } = new URL(url);
  const route = JSON_ROUTES.find((each) => each.method === method && each.pattern.test(pathname));
  if (!route) return;
  const problem = mismatchOf(RESPONSES[route.output], JSON.parse(text));
  if (!problem) return;
  throw new Error(`${method} ${pathname} breaks the schema ${route.output}: ${problem}\n${text.slice(0, 2000)}`);
}

function mismatchOf(schema, body) {
  const encoded = schema.safeEncode(body);
  if (!encoded.success)
    return encoded.error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`).join("; ");
  // Zod drops the members that a schema does not name.
  const unknown = firstDropped(body, schema.decode(encoded.data));
  return unknown && `${unknown.join(".")}: not in the schema`;
}

function firstDropped(sent, kept) {
  if (typeof sent !== "object" || isDeepStrictEqual(sent, kept)) return undefined;
  // Zod never copies a key named __proto__, which an entry's attributes may have.
  for (const key of Object.keys(sent).filter((each) => each !== "__proto__")) {
    const rest = key in kept ? firstDropped(sent[key], kept[key]) : [];
    if (rest) return [key, ...rest];
  }
  return undefined;
}
