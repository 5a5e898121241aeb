import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import { sharedCollector, uniqueName, unusedUrl } from "../support/collector.js";
import { checkout, parseLines, range, readRecords, temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";
import {
  ADD,
  expectMainJob,
  install,
  recipesOf,
  runTool,
  sharedProject,
  sharedTarballs,
  writeFiles,
} from "../support/packages.js";
import { start } from "../support/processes.js";
import { startServer, untilListening } from "../support/servers.js";

vi.setConfig({ testTimeout: 600_000 });

const collector = sharedCollector();
const project = sharedProject("test/platforms");
const tarball = sharedTarballs([]);
const installed = (path) => join(checkout, "test/platforms/node_modules", path);
const messagesOf = async (filter) => (await collector.entries(filter)).map(({ message }) => message);

test.each([
  ["Turbopack", "middleware", []],
  ["webpack", "proxy", ["--webpack"]],
])("the manual's Next.js recipe, built by %s with %s.js, delivers", async (_bundler, middleware, flags) => {
  // Turbopack follows no link out of a project, so this one has its own copy of everything.
  const cwd = temporaryFolder();
  const { dependencies } = (await import("./package.json")).default;
  await install(
    ADD.npm,
    [...["next", "react", "react-dom"].map((name) => `${name}@${dependencies[name]}`), ...project.tarballs()],
    cwd,
  );
  const { "middleware.js": passing, ...recipes } = recipesOf("guides/frameworks.md");
  writeFiles(cwd, {
    ...recipes,
    [`${middleware}.js`]: passing.replace("function middleware", `function ${middleware}`),
    "app/layout.js": "export default ({ children }) => <html><body>{children}</body></html>;",
    "app/broken/route.js":
      'export const dynamic = "force-dynamic"; export function GET() { throw new Error("broken"); }',
  });
  const next = join(cwd, "node_modules/next/dist/bin/next");
  const env = { NEXT_TELEMETRY_DISABLED: "1", NODE_ENV: "production" };
  const built = await start(process.execPath, [next, "build", ...flags], { cwd, env }).ended;
  expect(built).toMatchObject({ code: 0, stderr: expect.not.stringMatching(/logferry/i) });

  const from = new Date().toISOString();
  const variables = { ...env, LOGFERRY_URL: collector.url, LOGFERRY_FLUSH_INTERVAL_MS: "20" };
  const { url } = await startServer(process.execPath, [next, "start", "--hostname", "127.0.0.1"], {
    cwd,
    env: variables,
  });
  for (const path of ["/", "/users/7", "/broken"]) await request(url + path);
  await expect
    .poll(async () => (await messagesOf({ source_name: "shop", from })).sort())
    .toEqual(["broken", "looked up", "passing", "passing", "passing", "rendering the home page"]);
  const [{ trace_id }] = await collector.entries({ component: "users", from });
  const spans = async () => (await request(`${collector.url}/api/v1/traces/${trace_id}`)).body.spans;
  await expect.poll(spans).toContainEqual(expect.objectContaining({ name: "GET /users/[id]" }));
});

test("pm2 in cluster mode delivers from each worker and from a crash, and gets the console sink's lines", async () => {
  const cwd = project.folder;
  const service = uniqueName();
  const url = await unusedUrl();
  const env = {
    ...process.env,
    PM2_HOME: temporaryFolder(),
    PM2_DISABLE_VERSION_CHECK: "true",
    PM2_DISCRETE_MODE: "true",
  };
  const pm2 = (args, variables) =>
    execFileSync(process.execPath, [installed("pm2/bin/pm2"), ...args], { cwd, env: { ...env, ...variables } });
  onTestFinished(() => pm2(["kill"]));
  // The daemon is older than the application, and has none of its variables.
  pm2(["ping"]);
  writeFiles(cwd, {
    ...recipesOf("guides/no-code.md"),
    "crashing.js": `
      import { makeLogger, startTelemetry } from "@logferry/telemetry";
      startTelemetry({ outputToConsole: true, captureErrors: true });
      makeLogger("app").info("printed");
      setTimeout(() => { throw new Error("boom"); }, 200);`,
  });
  const variables = { LOGFERRY_URL: collector.url, OTEL_SERVICE_NAME: service, PORT: new URL(url).port };
  pm2(["start", "clustered.js", "-i", "2"], variables);
  await untilListening(url);
  const workers = async () => {
    await request(url, { headers: { connection: "close" } });
    return new Set(await messagesOf({ source_name: service })).size;
  };
  await expect.poll(workers, { interval: 100 }).toBe(2);

  pm2(["start", "crashing.js", "-i", "1", "--no-autorestart", "--output", "out.log", "--merge-logs"], variables);
  await expect.poll(() => messagesOf({ source_name: service, level: "fatal" })).toEqual(["boom"]);
  expect(readRecords(join(cwd, "out.log"))[0].body).toBe("printed");
});

test.each([
  ["Bun", "@oven/bun-linux-x64/bin/bun", [], 'throw new Error("boom")'],
  // Deno emits no `exit` for an uncaught error.
  [
    "Deno",
    "@deno/linux-x64-glibc/deno",
    ["run", "--allow-all", "--no-check"],
    'makeLogger("app").fatal("boom"); process.exit(1)',
  ],
])("%s streams records and spans with their context, and delivers a crash", async (_name, runtime, flags, crash) => {
  const service = uniqueName();
  writeFiles(project.folder, {
    "runtime.js": `
      import { makeLogger, startTelemetry, withContext, withSpan } from "@logferry/telemetry";
      const telemetry = startTelemetry({ serviceName: "${service}", outputToConsole: true, captureErrors: true });
      await withContext({ user: 7 }, () => withSpan("work", async () => makeLogger("app").info(await "streamed")));
      await telemetry.flush();
      console.log(JSON.stringify(telemetry.streaming.stats()));
      setTimeout(() => { ${crash}; });`,
  });
  const env = { LOGFERRY_URL: collector.url, DO_NOT_TRACK: "1", DENO_NO_UPDATE_CHECK: "1" };
  const { code, stdout, stderr } = await start(installed(runtime), [...flags, "runtime.js"], {
    cwd: project.folder,
    env,
  }).ended;
  expect([code, parseLines(stdout).slice(0, 2)], stderr).toMatchObject([
    1,
    [{ body: "streamed" }, { acknowledged: 2 }],
  ]);
  expect(await collector.entries({ source_name: service })).toMatchObject([
    { message: "streamed", attributes: { user: 7 }, trace_id: expect.any(String) },
    { message: "boom", level: "fatal" },
  ]);
});

test("the manual's worker delivers on Cloudflare's workerd", async () => {
  const cwd = project.folder;
  const url = await unusedUrl();
  writeFiles(cwd, {
    ...recipesOf("guides/edge.md"),
    "workerd.capnp": `
      using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "main", worker = .worker), (name = "internet", network = (allow = ["local"]))],
        sockets = [(name = "http", address = "${new URL(url).host}", http = (), service = "main")]);
      const worker :Workerd.Worker = (
        modules = [(name = "worker", esModule = embed "bundled.js")],
        bindings = [(name = "LOGFERRY_URL", text = "${collector.url}")],
        compatibilityDate = "2026-01-01");`,
  });
  const options = { bundle: true, format: "esm", conditions: ["workerd"], external: ["cloudflare:*"] };
  await build({ entryPoints: [join(cwd, "worker.js")], outfile: join(cwd, "bundled.js"), ...options });
  const { output } = start(installed("@cloudflare/workerd-linux-64/bin/workerd"), ["serve", "workerd.capnp"], { cwd });
  await untilListening(url, () => output.stderr);
  await Promise.all(range(20).map((n) => request(`${url}/${n}`)));
  await expect.poll(() => messagesOf({ source_name: "shop-edge" })).toEqual(Array(20).fill("answered"));
  expect(output.stderr).toBe(`Listening on ${url}\n`);
});

test("a git URL installs and runs the main job", async () => {
  const repository = temporaryFolder();
  const files = await runTool(checkout, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0")) {
    if (file && existsSync(join(checkout, file))) cpSync(join(checkout, file), join(repository, file));
  }
  await runTool(repository, "git", "init");
  await runTool(repository, "git", "add", ".");
  await runTool(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "All");
  await expectMainJob(await install(ADD.npm, [`git+${pathToFileURL(repository)}`]), "logferry");
});

test("yarn 1 installs the root tarball, which runs the main job", async () => {
  await expectMainJob(await install(ADD.yarn, [tarball("logferry")]), "logferry");
});

test.each([
  ["the client packages", "@logferry", () => project.tarballs()],
  ["the root package", "logferry", () => [tarball("logferry")]],
])("yarn 4 installs %s with Plug'n'Play, and the preload delivers", async (_what, prefix, tarballs) => {
  const service = uniqueName();
  const cwd = temporaryFolder();
  const registry = (await runTool(cwd, "npm", "config", "get", "registry")).trim();
  writeFiles(cwd, {
    ".yarnrc.yml": `enableTelemetry: false\nnpmRegistryServer: "${registry}"\nunsafeHttpWhitelist: ["*"]`,
    "app.js": 'console.log("installed");',
  });
  const yarn = installed("@yarnpkg/cli-dist/bin/yarn.js");
  await install([process.execPath, yarn, "add"], tarballs(), cwd);
  const env = { LOGFERRY_URL: collector.url, OTEL_SERVICE_NAME: service };
  const args = [yarn, "node", "--require", `${prefix}/telemetry/register`, "app.js"];
  expect(await start(process.execPath, args, { cwd, env }).ended).toMatchObject({ code: 0, stdout: "installed\n" });
  expect(await messagesOf({ source_name: service })).toEqual(["installed"]);
});
