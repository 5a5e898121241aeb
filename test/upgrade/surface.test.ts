import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sharedCollector } from "../support/collector.js";
import { checkout } from "../support/files.js";
import { withoutAdditions } from "./additions.js";
import { readRecorded, releases } from "./releases.js";
import { commandsOf } from "./surface/commands.js";
import { entryPointsOf, exportsOf } from "./surface/exports.js";
import { knownRequestTypes, notificationsOf } from "./surface/frame-types.js";
import { breakingToolChanges, mcpToolsOf } from "./surface/mcp-tools.js";
import { breakingMigrationChanges, migrationsOf } from "./surface/migrations.js";
import { breakingRouteChanges, routesOf } from "./surface/routes.js";
import { breakingTypeChanges } from "./surface/types.js";
import { variablesOf } from "./surface/variables.js";

const collector = sharedCollector();

/** Keeps the first result, since listing today's commands or variables starts dozens of processes. */
function once(list) {
  let result: Promise<string[]> | undefined;
  return () => {
    result ??= list(checkout);
    return result;
  };
}

const currentExports = once(exportsOf);
const currentCommands = once(commandsOf);
const currentVariables = once(variablesOf);

/** Reads one of a release's lists. An empty one would let its test pass whatever today's code does. */
function readSurface(release, name) {
  const list = readRecorded(release, `surface/${name}.json`);
  expect(Object.keys(list), name).not.toEqual([]);
  return list;
}

function expectAllKept(released, current) {
  const gone = released.filter((line) => !current.includes(line));
  expect(gone, "released, and now gone").toEqual([]);
}

describe.each(releases())("what $commit offered", (release) => {
  const released = (name) => readSurface(release, name);

  test("every export is still there", async () => {
    expectAllKept(released("exports"), await currentExports());
  });

  test("no exported type is gone or narrower", () => {
    const releasedFiles = released("entry-points");
    const currentFiles = entryPointsOf(checkout);
    expectAllKept(Object.keys(releasedFiles), Object.keys(currentFiles));
    const entryPoints = Object.entries(releasedFiles).map(([name, file]) => ({
      name,
      released: join(release.folder, file),
      current: join(checkout, currentFiles[name]),
    }));
    expect(breakingTypeChanges(entryPoints)).toEqual([]);
  });

  test("every command still takes its arguments, flags and choices", async () => {
    expectAllKept(released("commands"), await currentCommands());
  });

  test("every variable is still read", async () => {
    expectAllKept(released("variables"), await currentVariables());
  });

  test("every route still takes what it took", async () => {
    expect(breakingRouteChanges(released("routes"), await routesOf(collector.url))).toEqual([]);
  });

  test("every type of request frame is still known", async () => {
    const types = released("request-types");
    expectAllKept(types, await knownRequestTypes(collector.url, types));
  });

  test("every notification keeps its type and its payload", async () => {
    const notifications = released("notices");
    expect(withoutAdditions(await notificationsOf(collector.url), notifications)).toEqual(notifications);
  });

  test("its migrations are unchanged, and new ones come after them", () => {
    expect(breakingMigrationChanges(released("migrations"), migrationsOf(checkout))).toEqual([]);
  });
});

test.each(releases({ since: "0.2.0" }))("every MCP tool of $commit still takes what it took", async (release) => {
  expect(breakingToolChanges(readSurface(release, "mcp-tools"), await mcpToolsOf(collector.url))).toEqual([]);
});
