import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sharedCollector } from "../support/collector.js";
import { checkout } from "../support/files.js";
import { withoutAdditions } from "./additions.js";
import { readRecorded, releases } from "./releases.js";
import { commandsOf } from "./surface/commands.js";
import { entryPointsOf, exportsOf } from "./surface/exports.js";
import { knownRequestTypes, noticesOf } from "./surface/frame-types.js";
import { migrationBreaks, migrationsOf } from "./surface/migrations.js";
import { routeBreaks, routesOf } from "./surface/routes.js";
import { typeBreaks } from "./surface/types.js";
import { variablesOf } from "./surface/variables.js";

const collector = sharedCollector();

function expectAllKept(released, current) {
  expect(released).not.toEqual([]);
  const gone = released.filter((line) => !current.includes(line));
  expect(gone, "released, and now gone").toEqual([]);
}

describe.each(releases())("what $commit offered", (release) => {
  const released = (name) => readRecorded(release, `surface/${name}.json`);

  test("every export is still there", async () => {
    expectAllKept(released("exports"), await exportsOf(checkout));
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
    expect(typeBreaks(entryPoints)).toEqual([]);
  });

  test("every command still takes its arguments, flags and choices", async () => {
    expectAllKept(released("commands"), await commandsOf(checkout));
  });

  test("every variable is still read", async () => {
    expectAllKept(released("variables"), await variablesOf(checkout));
  });

  test("every route still takes what it took", async () => {
    expect(routeBreaks(released("routes"), await routesOf(collector.url))).toEqual([]);
  });

  test("every type of request frame is still known", async () => {
    const types = released("request-types");
    expectAllKept(types, await knownRequestTypes(collector.url, types));
  });

  test("every notice keeps its type and its payload", async () => {
    const notices = released("notices");
    expect(withoutAdditions(await noticesOf(collector.url), notices)).toEqual(notices);
  });

  test("its migrations are unchanged, and new ones come after them", () => {
    expect(migrationBreaks(released("migrations"), migrationsOf(checkout))).toEqual([]);
  });
});
