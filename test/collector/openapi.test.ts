import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { sharedCollector } from "../support/collector.js";
import { request } from "../support/http.js";

const collector = sharedCollector();

test("publishes a valid OpenAPI description, which real answers fit", async () => {
  const { body: description } = await request(`${collector.url}/api/v1/openapi.json`);
  expect(await new Validator().validate(description)).toEqual({ valid: true });
  expect(description.paths["/api/v1/logs"].get.parameters).toContainEqual(
    expect.objectContaining({ name: "limit", schema: { type: "integer", minimum: 1, maximum: 10_000 } }),
  );
  const ajv = new Ajv({ validateFormats: false });
  for (const [method, path, json] of [
    ["post", "/api/v1/logs", [{ body: "m" }, {}]],
    ["get", "/api/v1/logs"],
    ["get", "/api/v1/stats"],
  ]) {
    const fits = ajv.compile(description.paths[path][method].responses[200].content["application/json"].schema);
    expect([fits((await request(collector.url + path, { json })).body), fits.errors]).toEqual([true, null]);
  }
});
