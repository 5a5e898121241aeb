import { createServer } from "node:http";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { sharedCollector } from "../support/collector.js";
import { request } from "../support/http.js";

const collector = sharedCollector();
let description = {};

beforeAll(async () => {
  description = (await request(`${collector.url}/api/v1/openapi.json`)).body;
});

const jsonSchemaOf = (operation) => operation.responses[200]?.content["application/json"]?.schema;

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
  const schema = { ...jsonSchemaOf(description.paths[path][method]), components: description.components };
  const fits = new Ajv({ validateFormats: false }).addKeyword("components").compile(schema);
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
