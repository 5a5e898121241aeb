import { Agent, createServer, get } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { makeLogger } from "../index.js";
import { recordLogs } from "../testing.js";

const log = makeLogger("app");

async function attributesOf(...args) {
  const [record] = await recordLogs(() => log.error(...args));
  return record.attributes;
}

test("keeps an error's list of problems, and the fields of its causes", async () => {
  const errors = [{ path: "email", message: "taken" }];
  const cause = Object.assign(new Error("duplicate key", { cause: "index" }), { code: "23505", detail: "Key exists." });
  expect(await attributesOf(Object.assign(new Error("invalid", { cause }), { errors, type: "conflict" }))).toEqual({
    "exception.type": "Error",
    "exception.own_type": "conflict",
    "exception.message": "invalid",
    "exception.errors": errors,
    "exception.cause": {
      type: "Error",
      message: "duplicate key",
      code: "23505",
      detail: "Key exists.",
      cause: "index",
    },
    "exception.stacktrace": expect.stringContaining("Caused by: Error: duplicate key"),
  });
});

test("keeps what Promise.any was rejected with", async () => {
  const reasons = ["busy", { status: 503 }, new RangeError("far")];
  const error = await Promise.any(reasons.map((reason) => Promise.reject(reason))).catch((thrown) => thrown);
  expect((await attributesOf(error))["exception.errors"]).toEqual([
    "busy",
    { status: 503 },
    { type: "RangeError", message: "far" },
  ]);
});

test("ends at a cause that leads back to its error", async () => {
  const error = new Error("outer");
  error.cause = Object.assign(new Error("inner", { cause: error }), { code: 1 });
  expect((await attributesOf(error))["exception.cause"]).toEqual({ type: "Error", message: "inner", code: 1 });
});

test("takes an error's fields from its toJSON", async () => {
  const error = Object.assign(new Error("e"), { hidden: "secret", toJSON: () => ({ status: 403 }) });
  const attributes = await attributesOf(error);
  expect(attributes["exception.status"]).toBe(403);
  expect(JSON.stringify(attributes)).not.toContain("secret");
});

test("keeps an error after the message, unless a placeholder takes it", async () => {
  const error = new RangeError("far");
  const records = await recordLogs(() => {
    log.error("failed", error);
    log.error({ id: 1 }, "100%% of %d failed", 3, error);
    log.error("failed: %s", error);
    log.error(new TypeError("first"), "both", error);
  });
  expect(records.map(({ body, attributes }) => [body, attributes?.["exception.message"]])).toEqual([
    ["failed", "far"],
    ["100% of 3 failed", "far"],
    ["failed: RangeError: far", undefined],
    ["both", "first"],
  ]);
  expect(records[1].attributes.id).toBe(1);
  expect(records[3].attributes.other_errors).toMatchObject([{ type: "RangeError", message: "far" }]);
});

test("makes the web's objects readable, without their credentials", async () => {
  const fields = {
    headers: new Headers({ accept: "text/html", authorization: "Bearer secret", cookie: "id=secret" }),
    query: new URLSearchParams("a=1&b=2&a=3"),
    response: new Response("body", { status: 404, statusText: "Not Found" }),
    request: new Request("http://127.0.0.1/a?token=secret", { method: "PUT" }),
    promise: Promise.resolve(),
  };
  expect(await attributesOf(fields, "m")).toEqual({
    headers: { accept: "text/html", authorization: "[Redacted]", cookie: "[Redacted]" },
    query: { a: ["1", "3"], b: "2" },
    response: { status: 404, statusText: "Not Found", url: "" },
    request: { method: "PUT", url: "http://127.0.0.1/a" },
    promise: "[Promise]",
  });
});

test("shows a short typed array, and summarises a long one", async () => {
  const fields = { short: new Int16Array([1, -2]), long: new Float32Array(1e6), buffer: new ArrayBuffer(8) };
  expect(await attributesOf(fields, "m")).toEqual({
    short: [1, -2],
    long: "[Float32Array of 1000000]",
    buffer: "[8 bytes]",
  });
});

test("summarises requests, sockets, servers and agents", async () => {
  const server = createServer((_request, response) => response.writeHead(403).end());
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  const agent = new Agent();
  const options = { agent, headers: { authorization: "secret" } };
  const response = await new Promise((resolve) =>
    get(`http://127.0.0.1:${server.address().port}/a?secret`, options, resolve),
  );
  const fields = { request: response.req, response, connection: response.socket, agent, server };
  expect(await attributesOf(fields, "m")).toEqual({
    request: { method: "GET", host: "127.0.0.1", url: "/a" },
    response: { statusCode: 403 },
    connection: "[Socket]",
    agent: "[Agent]",
    server: "[Server]",
  });
  response.resume();
});

test("does the same for the first argument, and leaves a class of the application's as it is", async () => {
  class Plan extends EventTarget {
    tier = "gold";
    on() {}
    upgrade() {}
  }
  const subjects = [new Float32Array(1e6), new Headers({ cookie: "secret" }), new Plan(), { plan: new Plan() }];
  expect(await Promise.all(subjects.map((subject) => attributesOf(subject, "m")))).toEqual([
    { value: "[Float32Array of 1000000]" },
    { cookie: "[Redacted]" },
    { tier: "gold" },
    { plan: { tier: "gold" } },
  ]);
});

test("masks the credentials of the request that an error holds, with no redaction set", async () => {
  const config = { url: "/", headers: { Accept: "*/*", Authorization: "secret" }, auth: { password: "secret" } };
  expect((await attributesOf(Object.assign(new Error("e"), { config })))["exception.config"]).toEqual({
    url: "/",
    headers: { Accept: "*/*", Authorization: "[Redacted]" },
    auth: "[Redacted]",
  });
});
