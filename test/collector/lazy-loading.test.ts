// Zod is slow to load, so only OpenAPI and MCP may load it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { apiOf } from "../support/access.js";
import { logferry, serve, sharedCollector } from "../support/collector.js";
import { databaseUrlOf } from "../support/database.js";
import { temporaryFolder } from "../support/files.js";

const collector = sharedCollector();
const HOOK = new URL("record-modules.js", import.meta.url).href;

/** The environment that makes a process record its modules, and a function that lists the packages loaded so far. */
function recordModules() {
  const path = join(temporaryFolder(), "modules");
  const packages = () => [...new Set(readFileSync(path, "utf8").match(/(?<=node_modules\/)[^/\n]+/g))];
  return { env: { NODE_OPTIONS: `--import ${HOOK}`, MODULE_LOG: path }, packages };
}

test("a collector starts, stores and searches without Zod, and loads it for OpenAPI", async () => {
  const { env, packages } = recordModules();
  const api = apiOf((await serve(["--database-url", databaseUrlOf(collector.dataDir)], { env })).url);
  const responses = [await api("POST", "logs", { body: "m" }), await api("GET", "logs"), await api("GET", "status")];
  expect(responses.map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(packages()).toContain("fastify");
  expect(packages()).not.toContain("zod");

  expect((await api("GET", "openapi.json")).status).toBe(200);
  expect(packages()).toContain("zod");
});

test.each([
  ["--help", () => []],
  ["logs", () => ["--url", collector.url]],
  ["status", () => ["--url", collector.url]],
  ["token list", () => ["--data-dir", collector.dataDir]],
])("logferry %s runs without Zod", async (command, flags) => {
  const { env, packages } = recordModules();
  expect(await logferry([...command.split(" "), ...flags()], { env })).toMatchObject({ code: 0 });
  expect(packages()).toContain("commander");
  expect(packages()).not.toContain("zod");
});
