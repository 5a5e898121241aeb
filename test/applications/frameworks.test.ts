import { join } from "node:path";
import { EdgeRuntime } from "edge-runtime";
import { build } from "esbuild";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { sharedCollector, uniqueName, unusedUrl } from "../support/collector.js";
import { checkout } from "../support/files.js";
import { request } from "../support/http.js";
import { reverseProxy } from "../support/http-proxies.js";
import { ADD, install, recipesOf, runTool, sharedProject, writeFiles } from "../support/packages.js";
import { runScript, start } from "../support/processes.js";
import { startServer } from "../support/servers.js";
import { proxyTo } from "../support/telemetry.js";

vi.setConfig({ testTimeout: 240_000 });

const collector = sharedCollector();
const project = sharedProject("test/applications");
const RECIPES = {
  ...recipesOf("guides/frameworks.md"),
  ...recipesOf("guides/edge.md"),
  ...recipesOf("guides/testing.md"),
};

// What Nest's decorators do, since the recipe is run with no compiler.
const NEST_MODULE = `
  import { Controller, Get, Logger, Module, Param } from "@nestjs/common";
  class UsersController {
    log = new Logger("users");
    find(id) {
      if (id === "broken") throw new RangeError("no such user");
      this.log.log("looked up", { user: id });
      return { id };
    }
  }
  const { prototype } = UsersController;
  Param("id")(prototype, "find", 0);
  Get(":id")(prototype, "find", Object.getOwnPropertyDescriptor(prototype, "find"));
  Controller("users")(UsersController);
  export class AppModule {}
  Module({ controllers: [UsersController] })(AppModule);`;

beforeAll(() => writeFiles(project.folder, { ...RECIPES, "app.module.js": NEST_MODULE }));

function serveFile(file, flags = []) {
  const env = { LOGFERRY_URL: collector.url, LOGFERRY_FLUSH_INTERVAL_MS: "20" };
  return startServer(process.execPath, [...flags, file], { cwd: project.folder, env });
}

/** Makes a request in a new trace, and returns the response with what is stored for that trace. */
async function traced(url, { headers, records = 1, ...options } = {}) {
  const traceId = crypto.randomUUID().replaceAll("-", "");
  const traceparent = `00-${traceId}-${"1".repeat(16)}-01`;
  const response = await request(url, { ...options, headers: { traceparent, ...headers } }).catch(() => undefined);
  const read = async () => (await request(`${collector.url}/api/v1/traces/${traceId}`)).body;
  await expect.poll(read).toMatchObject({ spans: { length: 1 }, logs: { length: records } });
  return { response, ...(await read()) };
}

test.each(["express", "fastify", "hono", "http", "nest"])("the manual's %s-app.js logs each request", async (name) => {
  const { url } = await serveFile(`${name}-app.js`);
  const headers = { authorization: "Bearer secret", cookie: "id=secret", "x-request-id": "from-proxy" };
  const { response, spans, logs } = await traced(`${url}/users/7?token=secret`, { headers, records: 2 });
  expect(response).toMatchObject({ status: 200, headers: { "x-request-id": "from-proxy" } });
  expect(spans).toMatchObject([{ name: "GET /users/:id", kind: "server", parent_span_id: "1".repeat(16) }]);
  const request_id = "from-proxy";
  expect(logs.map(({ component, message, attributes, span_id }) => [component, message, attributes, span_id])).toEqual([
    ["users", "looked up", { user: "7", request_id }, spans[0].span_id],
    [
      "http",
      "GET /users/:id 200",
      {
        method: "GET",
        route: "/users/:id",
        path: "/users/7",
        status: 200,
        duration_ms: expect.any(Number),
        request_id,
      },
      spans[0].span_id,
    ],
  ]);
  expect(JSON.stringify([spans, logs])).not.toContain("secret");

  if (name !== "nest") return;
  const broken = await traced(`${url}/users/broken`, { records: 2 });
  expect(broken.logs).toMatchObject([
    {
      level: "error",
      component: "ExceptionsHandler",
      message: "no such user",
      attributes: { "exception.type": "RangeError" },
    },
    { level: "error", attributes: { status: 500 } },
  ]);
});

const PRELUDE = `
  import { makeLogger, startTelemetry } from "@logferry/telemetry";
  startTelemetry();
  const options = { ignore: ["/healthz"] };
  const read = () => makeLogger("app").info("read");
  const fail = () => { throw new RangeError("broken"); };
  const port = Number(process.env.PORT);`;

const SERVERS = {
  express: `
    import express from "express";
    import { logRequests } from "@logferry/telemetry/express";
    const api = express.Router().get("/fail/:id", fail).get("/hang", () => {});
    api.post("/body", (request, response) => request.resume().on("end", () => response.json(read() ?? {})));
    express().use(logRequests(options)).use("/api", api).listen(port);`,
  fastify: `
    import Fastify from "fastify";
    import { logRequests } from "@logferry/telemetry/fastify";
    const api = async (app) => app.get("/fail/:id", fail).get("/hang", () => {}).post("/body", async () => read() ?? {});
    Fastify().register(logRequests(options)).register(api, { prefix: "/api" }).listen({ port });`,
  hono: `
    import { serve } from "@hono/node-server";
    import { Hono } from "hono";
    import { logRequests } from "@logferry/telemetry/hono";
    const api = new Hono().get("/fail/:id", fail).post("/body", async (c) => c.json(read(await c.req.text()) ?? {}));
    serve({ fetch: new Hono().use(logRequests(options)).route("/api", api).fetch, port });`,
};

test.each([
  ["express", []],
  ["express", ["--import", "@logferry/telemetry/register"]],
  ["fastify", []],
  ["hono", []],
])("%s %j has the error, the route and the id of awkward requests, in one span each", async (name, flags) => {
  writeFiles(project.folder, { "server.js": PRELUDE + SERVERS[name] });
  const { url } = await serveFile("server.js", flags);
  const failed = await traced(`${url}/api/fail/1`, { headers: { "x-request-id": "not a plain word" } });
  expect(failed).toMatchObject({
    spans: [{ name: "GET /api/fail/:id", status: "error", events: [{ name: "exception" }] }],
    logs: [{ level: "error", attributes: { status: 500, route: "/api/fail/:id", "exception.message": "broken" } }],
  });
  expect(failed.logs[0].attributes.request_id).toMatch(/^[0-9a-f-]{36}$/);

  const [missing] = (await traced(`${url}/missing`)).logs;
  expect([missing.message, missing.attributes.route]).toEqual(["GET /missing 404", undefined]);
  await traced(`${url}/healthz`, { records: 0 });
  const posted = await traced(`${url}/api/body`, { body: "x".repeat(500_000), records: 2 });
  expect(posted.logs[0].attributes).toEqual({ request_id: posted.response.headers["x-request-id"] });

  if (name === "hono") return;
  const [abandoned] = (await traced(`${url}/api/hang`, { signal: AbortSignal.timeout(500) })).logs;
  expect(abandoned.message).toBe("GET /api/hang 499");
});

test("an error of axios is stored small, and with its token masked", async () => {
  const service = uniqueName();
  const { stderr } = await runScript(
    `import { createServer } from "node:http";
     import { makeLogger, startTelemetry } from "@logferry/telemetry";
     import axios from "axios";
     const telemetry = startTelemetry({ serviceName: "${service}", redact: ["authorization"] });
     const server = createServer((_request, response) => response.writeHead(403).end());
     await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
     const options = { proxy: false, headers: { Authorization: "Bearer secret" } };
     const err = await axios.get("http://127.0.0.1:" + server.address().port, options).catch((error) => error);
     makeLogger("app").error({ err }, "refused");
     makeLogger("app").error({ err: new Error("wrapped", { cause: err }), response: err.response });
     await telemetry.shutdown();
     process.exit();`,
    { cwd: project.folder, env: { LOGFERRY_URL: collector.url } },
  );
  const entries = await collector.entries({ source_name: service });
  expect([stderr, entries.length, entries[0].attributes["exception.status"]]).toEqual(["", 2, 403]);
  expect(JSON.stringify(entries)).not.toContain("secret");
  expect(JSON.stringify(entries[0].attributes).length).toBeLessThan(3000);
});

test("Jest loads both packages with no settings, records logs, and shuts down under fake timers", async () => {
  const service = uniqueName();
  const fakeTimers = `
    jest.useFakeTimers();
    const { makeLogger, startTelemetry, TelemetryStreamingService, withSpan } = require("@logferry/telemetry");
    test.each([["${collector.url}", 0], ["${await unusedUrl()}", 2]])("settles with %s", async (url, pending) => {
      const exporters = [new TelemetryStreamingService({ url })];
      const telemetry = startTelemetry({ serviceName: "${service}", exporters, onDiagnostic() {} });
      withSpan("work", () => makeLogger("app").info("in Jest"));
      expect(await telemetry.shutdown({ timeoutMs: pending ? 300 : 30000 })).toEqual({ pending });
    }, 40000);`;
  writeFiles(project.folder, { "timers.test.cjs": fakeTimers });
  const jest = join(checkout, "test/applications/node_modules/jest/bin/jest.js");
  const result = await start(process.execPath, [jest, "--runInBand", "--no-color"], { cwd: project.folder }).ended;
  expect(result).toMatchObject({ code: 0, stderr: expect.stringMatching(/Tests: +4 passed, 4 total/) });
  expect(await collector.entries({ source_name: service })).toMatchObject([{ message: "in Jest" }]);
});

describe("an edge runtime", () => {
  /** Bundles a file as an edge platform does, and runs it in a sandbox that has nothing of Node. */
  async function runAtEdge(file, env) {
    const options = { bundle: true, write: false, platform: "browser", conditions: ["edge-light"] };
    const { outputFiles } = await build({ entryPoints: [join(project.folder, file)], ...options });
    const extend = (sandbox) => Object.assign(sandbox, { process: { env } });
    const runtime = new EdgeRuntime({ initialCode: outputFiles[0].text, extend });
    return async (url) => {
      const response = await runtime.dispatchFetch(url);
      await response.waitUntil();
      return response;
    };
  }

  test("has stored the record of the manual's function by the end of waitUntil, once, though a response is lost", async () => {
    const proxy = await reverseProxy(collector.url);
    proxy.losesAnswer = (n) => n === 1;
    const call = await runAtEdge("edge-function.js", { LOGFERRY_URL: proxy.url });
    expect(await (await call("https://shop.example/cart")).text()).toBe("hello");
    expect(await collector.entries({ source_name: "shop-edge" })).toMatchObject([
      { message: "answered", attributes: { path: "/cart" } },
    ]);
    expect(proxy.batches).toBe(2);
  });

  test("gets its own client for the packages' main names, and keeps records through an outage", async () => {
    const service = uniqueName();
    writeFiles(project.folder, {
      "edge-hono.js": `
        import { makeLogger } from "@logferry/logging";
        import { startTelemetry } from "@logferry/telemetry";
        import { logRequests } from "@logferry/telemetry/hono";
        import { Hono } from "hono";
        let event;
        startTelemetry({ serviceName: "${service}", waitUntil: (promise) => event.waitUntil(promise), onDiagnostic() {} });
        const app = new Hono().use(logRequests()).get("/:n", (c) => c.text(String(makeLogger("library").debug("seen"))));
        addEventListener("fetch", (given) => (event = given).respondWith(app.fetch(given.request).then(() => new Response(""))));`,
    });
    const proxy = await proxyTo(undefined);
    const call = await runAtEdge("edge-hono.js", { LOGFERRY_URL: proxy.url, LOGFERRY_LEVEL: "library=debug" });
    await call("https://shop.example/1");
    proxy.target = collector.url;
    await call("https://shop.example/2");
    const entries = await collector.entries({ source_name: service });
    expect(entries.map(({ message }) => message)).toEqual(["seen", "GET /:n 200", "seen", "GET /:n 200"]);
    expect(entries[0].attributes.request_id).toBe(entries[1].attributes.request_id);
  });
});

test.each(["pnpm", "yarn"])("%s installs the client packages, which preload and deliver", async (manager) => {
  const service = uniqueName();
  const cwd = await install(ADD[manager], project.tarballs());
  writeFiles(cwd, { "app.js": 'await fetch(process.env.LOGFERRY_URL + "/healthz"); console.log("installed");' });
  const env = { LOGFERRY_URL: collector.url, OTEL_SERVICE_NAME: service };
  const result = await start(process.execPath, ["--import", "@logferry/telemetry/register", "app.js"], { cwd, env })
    .ended;
  expect(result).toMatchObject({ code: 0, stderr: "" });
  expect(await collector.entries({ source_name: service })).toMatchObject([{ message: "installed" }]);
});

test("the manual's recipes and an SDK's exporters pass the type checker, as ES modules and as CommonJS", async () => {
  const program = `
    import { type Logger, makeLogger, withContext } from "@logferry/logging";
    import { recordLogs } from "@logferry/logging/testing";
    import { startTelemetry, StreamingMetricExporter, StreamingSpanExporter } from "@logferry/telemetry";
    import { logRequests as forExpress } from "@logferry/telemetry/express";
    import { logRequests as forFastify } from "@logferry/telemetry/fastify";
    import { logRequests as forHono } from "@logferry/telemetry/hono";
    import { logRequests as forHttp } from "@logferry/telemetry/http";
    import { NestLogger } from "@logferry/telemetry/nestjs";
    import type { LoggerService } from "@nestjs/common" with { "resolution-mode": "import" };
    import type { PushMetricExporter } from "@opentelemetry/sdk-metrics";
    import type { SpanExporter } from "@opentelemetry/sdk-trace-base";
    import express from "express";
    import Fastify from "fastify";
    import { Hono } from "hono";
    import { createServer } from "node:http";
    const log: Logger = makeLogger("app");
    const count: number = withContext({ user: 7 }, () => 1);
    export const all: [SpanExporter, PushMetricExporter, LoggerService] = [new StreamingSpanExporter(), new StreamingMetricExporter(), new NestLogger()];
    express().use(forExpress());
    Fastify().register(forFastify({ ignore: ["/"] }));
    new Hono().use(forHono());
    createServer(forHttp((request, response) => response.end(request.url), { route: ({ url }) => url }));
    recordLogs(() => log.info({ count })).then(([record]) => record?.body.length);
    // @ts-expect-error
    startTelemetry({ serviceName: 1 });`;
  writeFiles(project.folder, { "typed.mts": program, "typed.cts": program });
  const tsc = join(checkout, "node_modules/typescript/bin/tsc");
  const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "node16", "--types", "node"];
  expect(await runTool(project.folder, process.execPath, tsc, ...flags, "typed.mts", "typed.cts")).toBe("");
});
