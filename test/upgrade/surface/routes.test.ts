import { expect, test } from "vitest";
import { breakingRouteChanges, routesIn } from "./routes.js";

const LIMIT = { type: "integer", minimum: 1, maximum: 100 };
const NAME = { type: "string", maxLength: 100 };
const ORDER = { type: "string", enum: ["asc", "desc"] };
const TAGS = { type: "array", items: { type: "string" } };

const ref = (path) => ({ $ref: `#/components/${path}` });
const json = (schema) => ({ content: { "application/json": { schema } } });
const limit = (schema, more = {}) => ({ parameters: [{ name: "limit", in: "query", schema, ...more }] });
const bodySchema = (members, more = {}) => ({
  properties: { name: NAME, order: ORDER, tags: TAGS, ...members },
  ...more,
});
const body = (members, more = {}) => ({ requestBody: json(bodySchema(members, more)) });

/** The routes of a document with one operation, in which `changes` replace some members. */
function routesWith(changes = {}) {
  const operation = { security: [], ...limit(LIMIT), ...body({}), responses: { 200: {} }, ...changes };
  const schemas = {
    Limit: LIMIT,
    SmallLimit: { ...LIMIT, maximum: 10 },
    Body: bodySchema({}),
    SmallBody: { properties: { name: NAME, order: ORDER } },
  };
  const components = { schemas, parameters: { Limit: limit(ref("schemas/Limit")).parameters[0] } };
  return routesIn({ security: [{ token: [] }], paths: { "/things": { post: operation } }, components });
}

test.each([
  ["a response schema", { responses: { 200: json(ref("schemas/Body")), 404: {} } }],
  ["other descriptions", { summary: "New.", ...limit({ ...LIMIT, description: "New." }, { description: "New." }) }],
  ["references", { parameters: [ref("parameters/Limit")], requestBody: json(ref("schemas/Body")) }],
  ["a wider type and range", limit({ type: ["number", "null"], maximum: 1000 })],
  ["an array beside a string", body({ name: { ...NAME, ...TAGS, type: ["string", "array"] } })],
  ["an alternative", body({ name: { anyOf: [{ type: "null" }, NAME] } })],
  ["a new choice and an optional field", body({ order: { enum: ["asc", "desc", "random"] }, more: NAME })],
])("allows %s", (_name, changes) => {
  expect(breakingRouteChanges(routesWith(), routesWith(changes))).toEqual([]);
});

test.each([
  ["parameter limit is gone", { parameters: undefined }],
  ["parameter limit is now required", limit(LIMIT, { required: true })],
  ["parameter limit now has the minimum 2", limit({ ...LIMIT, minimum: 2 })],
  ["parameter limit now has the maximum 10", limit(ref("schemas/SmallLimit"))],
  ["parameter limit had the type integer, and has string", limit({ type: "string" })],
  ["body field tags is gone", { requestBody: json(ref("schemas/SmallBody")) }],
  ["body field more is now required", body({ more: NAME }, { required: ["more"] })],
  ["body field name now has the maxLength 9", body({ name: { anyOf: [{ ...NAME, maxLength: 9 }, { type: "null" }] } })],
  ["body field name must now match ^a", body({ name: { ...NAME, pattern: "^a" } })],
  ["body field name must now be a uuid", body({ name: { ...NAME, format: "uuid" } })],
  ["body field order must now be one of asc", body({ order: { const: "asc" } })],
  ["body field tags has items, each of which now has the maxLength 100", body({ tags: { ...TAGS, items: NAME } })],
  ["now needs credentials", { security: undefined }],
  ["no longer returns 200", { responses: { 204: {} } }],
])("reports that %s", (problem, changes) => {
  expect(breakingRouteChanges(routesWith(), routesWith(changes))).toEqual([`POST /things: ${problem}`]);
});

test("reports a route that is gone", () => {
  expect(breakingRouteChanges(routesWith(), {})).toEqual(["POST /things is gone"]);
});
