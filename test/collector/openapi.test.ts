import { createServer } from "node:http";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { HTTP_STATUS } from "../../collector/dist/server/failure.js";
import { sharedCollector } from "../support/collector.js";
import { request } from "../support/http.js";

const collector = sharedCollector();
let description = {};

beforeAll(async () => {
  description = (await request(`${collector.url}/api/v1/openapi.json`)).body;
});

const jsonSchemaOf = (operation) => operation.responses[200]?.content["application/json"]?.schema;

function validatorOf(schema) {
  const ajv = new Ajv({ validateFormats: false, allowUnionTypes: true }).addKeyword("components");
  return ajv.compile({ ...schema, components: description.components });
}

test("publishes a valid OpenAPI description, with the limits of parameters", async () => {
  expect(await new Validator().validate(structuredClone(description))).toEqual({ valid: true });
  expect(description.paths["/api/v1/logs"].get.parameters).toContainEqual(
    expect.objectContaining({ name: "limit", schema: { type: "integer", minimum: 1, maximum: 10_000 } }),
  );
});

test("gives a schema for every response that is JSON", () => {
  const withoutSchema = Object.entries(description.paths).flatMap(([path, methods]) =>
    Object.entries(methods)
      .filter(([, operation]) => !description.components.schemas[jsonSchemaOf(operation)?.$ref.split("/").pop()])
      .map(([method]) => `${method} ${path}`),
  );
  expect(withoutSchema.sort()).toEqual(["get /api/v1/tail", "get /metrics", "post /loki/api/v1/push"]);
});

test("gives each route an id of its own", () => {
  const ids = Object.values(description.paths).flatMap((methods) =>
    Object.values(methods).map((each) => each.operationId),
  );
  expect(ids.filter((id, index) => ids.indexOf(id) !== index)).toEqual([]);
});

test("lists every error code", () => {
  expect(description.components.schemas.Failure.properties.code.enum).toEqual(Object.keys(HTTP_STATUS));
});

test("accepts a list in a request body both as an array and as text", () => {
  const fits = validatorOf(description.paths["/api/v1/rules"].post.requestBody.content["application/json"].schema);
  expect([["jwt"], "jwt,card", 7].map((presets) => fits({ action: "mask", presets }))).toEqual([true, true, false]);
});

test.each([
  ["every record is rejected", "", { body: "old", timestamp: "2001-01-01T00:00:00Z" }],
  ["a parameter is invalid", "?tz=Mars", { body: "m" }],
])("describes the 400 of a submit in which %s", async (_name, query, json) => {
  const { status, body } = await request(`${collector.url}/api/v1/logs${query}`, { json });
  const fits = validatorOf(description.paths["/api/v1/logs"].post.responses[400].content["application/json"].schema);
  expect([status, fits(body)]).toEqual([400, true]);
});

test("describes a metric whose sum is not a number", async () => {
  const point = { timeUnixNano: `${Date.now()}000000`, count: "1", sum: "NaN", bucketCounts: ["1"] };
  const metrics = [{ name: "odd", histogram: { aggregationTemporality: 1, dataPoints: [point] } }];
  await request(`${collector.url}/v1/metrics`, { json: { resourceMetrics: [{ scopeMetrics: [{ metrics }] }] } });
  const read = async (route) => (await request(`${collector.url}/api/v1/metrics/${route}?name=odd`)).body;
  expect((await read("points")).points).toMatchObject([{ sum: "NaN" }]);
  expect((await read("series")).series).toMatchObject([{ points: [{ count: 1, sum: null }] }]);
});

test("leaves room in every schema for members that a later release adds", () => {
  expect(JSON.stringify(description.components)).not.toContain('"additionalProperties":false');
});

test.each([
  ["post", "/api/v1/logs", [{ body: "m" }, {}]],
  ["get", "/api/v1/logs"],
  ["get", "/api/v1/stats"],
  ["get", "/api/v1/status"],
  ["post", "/api/v1/silences", { for: "1h" }],
])("a JSON Schema validator accepts the response of %s %s, and refuses an empty one", async (method, path, json) => {
  const fits = validatorOf(jsonSchemaOf(description.paths[path][method]));
  expect([fits((await request(collector.url + path, { json })).body), fits.errors]).toEqual([true, null]);
  expect(fits({})).toBe(false);
});

test.each([
  ["lacks a member", { values: [{ value: "a" }] }, /values\.0\.count: .*expected number/],
  ["has a member of the wrong type", { values: [{ value: 7, count: 1 }] }, /values\.0\.value: .*expected string/],
  ["has a member that is not described", { values: [{ value: "a", count: 1, share: 1 }] }, /values\.0\.share: not in/],
])("any test fails that receives a response which %s", async (_name, body, problem) => {
  const server = createServer((_request, response) =>
    response.setHeader("content-type", "application/json").end(JSON.stringify(body)),
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  await expect(request(`http://127.0.0.1:${server.address().port}/api/v1/values`)).rejects.toThrow(problem);
});
