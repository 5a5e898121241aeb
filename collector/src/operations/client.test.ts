import { expect, test } from "vitest";
import { requestFor } from "./client.js";

test("puts a path's parameters into the path, escaped, and the rest of a GET's input into the query", () => {
  expect(requestFor("GET /traces/:id", { id: "a/b?", from: "1h", to: undefined })).toEqual({
    method: "GET",
    path: "api/v1/traces/a%2Fb%3F?from=1h",
    body: undefined,
  });
});

test("sends the rest of a POST's input as its body", () => {
  expect(requestFor("POST /errors/:id", { id: "ab", status: "open" })).toEqual({
    method: "POST",
    path: "api/v1/errors/ab",
    body: '{"status":"open"}',
  });
});

test("sends a document that is not an object as it is, so that the collector rejects it", () => {
  expect(requestFor("POST /definitions", []).body).toBe("[]");
});
