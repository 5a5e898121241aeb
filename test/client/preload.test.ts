import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sharedCollector, uniqueName } from "../support/collector.js";
import { checkout, parseLines, temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";
import { listen } from "../support/http-proxies.js";
import { start } from "../support/processes.js";

const collector = sharedCollector();
const IMPORT = ["--import", "@logferry/telemetry/register"];

/** An application's folder, with a name of its own. `run` runs it with some flags. */
function application(source, file = "app.mjs") {
  const cwd = temporaryFolder();
  const service = uniqueName();
  mkdirSync(join(cwd, "src"));
  symlinkSync(join(checkout, "node_modules"), join(cwd, "node_modules"));
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ name: service, version: "1.2.3" }));
  writeFileSync(join(cwd, "src", file), source);
  const run = (flags, env) =>
    start(process.execPath, [...flags, join("src", file)], { cwd, env: { LOGFERRY_URL: collector.url, ...env } }).ended;
  return { service, run, entries: (name = service) => collector.entries({ source_name: name }) };
}

async function spansOf(traceId) {
  return (await request(`${collector.url}/api/v1/traces/${traceId}`)).body.spans;
}

test.each([
  ["--import", "app.mjs"],
  ["--require", "app.cjs"],
])("%s sends the console and the crash, and changes neither the output nor the exit code", async (flag, file) => {
  const app = application(
    `console.log("\\u001b[32mup\\u001b[0m on %d", 3000, { password: "secret" });
     console.debug("100%", "sure");
     console.error("failed:", new RangeError("far"));
     setTimeout(() => { throw new Error("boom"); });`,
    file,
  );
  const env = { LOGFERRY_REDACT: "password" };
  const [plain, preloaded] = await Promise.all([app.run([]), app.run([flag, "@logferry/telemetry/register"], env)]);
  // Below the application's own frames, a stack shows how Node loaded it.
  const shown = (result) => ({ ...result, stderr: result.stderr.replace(/^ +at .*node:internal.*\n/gm, "") });
  expect(shown(preloaded)).toEqual(shown(plain));
  expect(await app.entries()).toMatchObject([
    { level: "info", component: "console", message: "up on 3000 { password: '[Redacted]' }" },
    { level: "debug", message: "100% sure", resource: { "service.version": "1.2.3" } },
    { level: "error", message: "failed: far", attributes: { "exception.type": "RangeError" } },
    { level: "fatal", component: "process", message: "boom" },
  ]);
});

test("delivers all of a script that just ends, also when NODE_OPTIONS preloads it", async () => {
  const app = application('setTimeout(() => console.trace("only %d", 1));');
  const [plain, preloaded] = await Promise.all([app.run([]), app.run([], { NODE_OPTIONS: IMPORT.join(" ") })]);
  expect(preloaded).toEqual(plain);
  expect(await app.entries()).toMatchObject([{ level: "trace", message: "only 1" }]);
});

test("does nothing without an address, and leaves the application running with a bad one", async () => {
  const app = application('console.log("runs");');
  expect(
    await Promise.all([app.run(IMPORT, { LOGFERRY_URL: "" }), app.run(IMPORT, { LOGFERRY_URL: "ftp://x" })]),
  ).toMatchObject([
    { code: 0, stdout: "runs\n", stderr: "" },
    { code: 0, stdout: "runs\n", stderr: expect.stringMatching(/^logferry: Invalid LOGFERRY_URL.*nothing is sent/) },
  ]);
});

/** A server that, on its one request, reads the body and calls another by `fetch` and by `node:http`. */
const RELAY = `
  const http = await import("node:http");
  const server = http.createServer((request, response) => {
    request.resume().on("end", async () => {
      console.log("handling");
      await (await fetch(process.env.BACKEND + "/by-fetch?secret")).text();
      http.get(process.env.BACKEND + "/by-http?secret", (upstream) => upstream.pipe(response));
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  await (await fetch("http://127.0.0.1:" + server.address().port + "/in?secret", { method: "POST", body: "x" })).text();
  server.close().closeAllConnections();`;

async function backend() {
  const traceparents = [];
  const server = createServer((incoming, response) => {
    traceparents.push(incoming.headers.traceparent);
    response.writeHead(incoming.url.startsWith("/by-http") ? 404 : 200).end();
  });
  return { traceparents, env: { BACKEND: `http://127.0.0.1:${await listen(server)}` } };
}

test("makes a span of each request in and out, passes the trace on, and traces nothing of its own", async () => {
  const { traceparents, env } = await backend();
  const app = application(RELAY);
  expect(await app.run(IMPORT, env)).toMatchObject({ code: 0, stdout: "handling\n", stderr: "" });
  const [entry] = await app.entries();
  const spans = await spansOf(entry.trace_id);
  expect(spans).toMatchObject([
    { depth: 0, kind: "client", name: "POST" },
    {
      depth: 1,
      kind: "server",
      span_id: entry.span_id,
      attributes: { "url.path": "/in", "http.response.status_code": 200 },
    },
    { depth: 2, kind: "client", status: "unset", attributes: { "url.full": `${env.BACKEND}/by-fetch` } },
    { depth: 2, kind: "client", status: "error", attributes: { "http.response.status_code": 404 } },
  ]);
  expect(traceparents).toEqual(spans.slice(2).map(({ span_id }) => `00-${entry.trace_id}-${span_id}-01`));
  expect(JSON.stringify(spans)).not.toContain("secret");
  expect((await request(`${collector.url}/api/v1/traces?source_name=${app.service}`)).body.traces).toHaveLength(1);
});

test.each([
  ["no instrumentations", "", ["logferry"]],
  [
    "its own",
    'new (require("@opentelemetry/instrumentation-http").HttpInstrumentation)(); require("http"); new (require("@opentelemetry/instrumentation-undici").UndiciInstrumentation)();',
    ["@opentelemetry/instrumentation-http", "@opentelemetry/instrumentation-undici"],
  ],
])("joins an SDK that the application sets up with %s, and doubles no span", async (_what, instrument, scopes) => {
  const { traceparents, env } = await backend();
  const app = application(`
    const require = (await import("node:module")).createRequire("${checkout}test/");
    const { context, propagation, trace } = require("@opentelemetry/api");
    const ended = [];
    const processor = { onStart() {}, onEnd: (span) => ended.push(span) };
    context.setGlobalContextManager(new (require("@opentelemetry/context-async-hooks").AsyncLocalStorageContextManager)());
    propagation.setGlobalPropagator(new (require("@opentelemetry/core").W3CTraceContextPropagator)());
    trace.setGlobalTracerProvider(new (require("@opentelemetry/sdk-trace").TracerProvider)({ spanProcessors: [processor] }));
    ${instrument}
    require("node:module").syncBuiltinESMExports();
    ${RELAY}
    process.on("exit", () => process.stderr.write(JSON.stringify(ended.map((span) => [span.instrumentationScope.name, span.spanContext().traceId]))));`);
  const ended = JSON.parse((await app.run(IMPORT, env)).stderr);
  const [{ trace_id }] = await app.entries();
  expect(ended.map(([, traceId]) => traceId)).toEqual(Array(4).fill(trace_id));
  expect([...new Set(ended.map(([scope]) => scope))].sort()).toEqual(scopes);
  expect(traceparents).toEqual(Array(2).fill(expect.stringMatching(`^00-${trace_id}-\\w{16}-01$`)));
});

test("follows a manager that the application starts, and adds nothing to that one's other outputs", async () => {
  const name = uniqueName();
  const app = application(`
    import { makeLogger, startTelemetry } from "@logferry/telemetry";
    startTelemetry({ serviceName: "${name}", outputToConsole: true, redact: ["card"], captureErrors: true });
    makeLogger("app").info("own");
    console.warn({ card: 1 });
    throw new Error("boom");`);
  const { stdout } = await app.run(["--require", "@logferry/telemetry/register"]);
  expect(parseLines(stdout).map(({ body }) => body)).toEqual(["own", "boom"]);
  expect((await app.entries(name)).map(({ message }) => message)).toEqual(["own", "{ card: '[Redacted]' }", "boom"]);
});

test("leaves a program's own stores, getters, console capture and beforeExit listener as they were", async () => {
  const app = application(`
    import { AsyncLocalStorage } from "node:async_hooks";
    import { createServer } from "node:http";
    import { captureConsole, LifecycleManager } from "@logferry/logging";
    const undo = captureConsole();
    console.log("no manager yet");
    undo();
    new LifecycleManager({ redact: ["card"] });
    let reads = 0;
    console.log({ card: 1, get lazy() { return ++reads; } }, reads);
    const store = new AsyncLocalStorage();
    const server = createServer((_request, response) =>
      store.run(7, () => response.on("finish", () => console.log(store.getStore(), reads)).end()));
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    await fetch("http://127.0.0.1:" + server.address().port);
    await new Promise((resolve) => setTimeout(resolve, 300));
    server.close().closeAllConnections();
    process.on("beforeExit", () => console.error("ending"));`);
  const [plain, preloaded] = await Promise.all([app.run([]), app.run(IMPORT)]);
  expect(preloaded).toEqual(plain);
  expect((await app.entries()).map(({ message }) => message)).toEqual([
    "no manager yet",
    "{ card: '[Redacted]', lazy: '[Getter]' } 0",
    "7 0",
    "ending",
  ]);
});
