import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { checkout } from "../support/files.js";

const SOURCE = join(checkout, "collector/src");

/** The collector's folders from the top down, as docs/internals/architecture.md shows them. Each imports only those after it. */
const LAYERS = {
  entry: ["index.ts", "cli", "collector.ts"],
  transport: ["server", "mcp"],
  wiring: ["operations", "services", "config"],
  features: [
    "inputs",
    "ship",
    "demo",
    "backup",
    "retention",
    "ingest-rules",
    "disk",
    "alerts",
    "error-groups",
    "dashboards",
    "definitions",
  ],
  core: ["live", "query", "ingest"],
  parts: ["access", "formats", "cluster"],
  storage: ["store", "database"],
  base: ["parameters", "load", "metrics", "limits", "time", "values", "version"],
};

const ORDER = Object.values(LAYERS).flat();

/** The folders of the storage engines. */
const ENGINES = ["store/postgres/", "store/clickhouse/"];

/** The paths that a file imports, from the top of the collector's source. Types and lazy imports count too. */
function importsOf(file, source) {
  const specifiers = Array.from(source.matchAll(/(?:from|import)\s*\(?\s*"(\.[^"]+)"/g), (match) => match[1]);
  return specifiers.map((specifier) =>
    posix.normalize(posix.join("src", posix.dirname(file), specifier)).replace(/^src\//, ""),
  );
}

/** The imports of one file that lead to a folder above its own. */
function backwardImports(file, source) {
  const rankOf = (path) => ORDER.indexOf(path.split("/")[0].replace(/\.js$/, ".ts"));
  return importsOf(file, source)
    .filter((target) => rankOf(target) < rankOf(file))
    .map((target) => `${file} imports ${target}`);
}

/** The imports of one file that lead into an engine's folder, from outside `store` or from another engine. */
function engineImports(file, source) {
  const engineOf = (path) => ENGINES.find((folder) => path.startsWith(folder));
  const mayImport = (engine) => (engineOf(file) ? engineOf(file) === engine : file.startsWith("store/"));
  return importsOf(file, source)
    .filter((target) => engineOf(target) && !mayImport(engineOf(target)))
    .map((target) => `${file} imports ${target}`);
}

/** What a check finds in the TypeScript files below a folder, apart from tests. */
function findIn(folder, check) {
  return readdirSync(join(SOURCE, folder), { recursive: true })
    .map((file) => posix.join(folder, file.replaceAll("\\", "/")))
    .filter((file) => /\.tsx?$/.test(file) && !file.endsWith(".test.ts"))
    .flatMap((file) => check(file, readFileSync(join(SOURCE, file), "utf8")));
}

test("every folder of the collector has a place in the layers, and on the architecture page", () => {
  expect(readdirSync(SOURCE).sort()).toEqual(ORDER.toSorted());
  const page = readFileSync(join(checkout, "docs/internals/architecture.md"), "utf8");
  expect(ORDER.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test("no folder of the collector imports one above it", () => {
  expect(findIn(".", backwardImports)).toEqual([]);
});

test.each([
  'import { Ingest } from "../../ingest/ingest.js";',
  'import type { Ingest } from "../../ingest/ingest.js";',
  'export { Ingest } from "../../ingest/ingest.js";',
  'import "../../ingest/ingest.js";',
  'await import("../../ingest/ingest.js");',
])("the check finds a backward import written as %s", (line) => {
  const source = `import { now } from "../../time/micros.js";\n${line}`;
  expect(backwardImports("store/postgres/a.ts", source)).toEqual(["store/postgres/a.ts imports ingest/ingest.js"]);
});

test("an engine's folder is imported only by itself and by the rest of the store", () => {
  expect([...findIn(".", engineImports), ...findIn("../web/src", engineImports)]).toEqual([]);
});

test.each([
  ["backup/a.ts", 'import { a } from "../store/postgres/a.js";', "store/postgres/a.js"],
  ["backup/a.ts", 'import type { A } from "../store/postgres/a.js";', "store/postgres/a.js"],
  ["cli/a.ts", 'await import("../store/clickhouse/a.js");', "store/clickhouse/a.js"],
  ["../web/src/a.tsx", 'import type { A } from "../../src/store/postgres/a.js";', "store/postgres/a.js"],
  ["store/clickhouse/a.ts", 'import type { A } from "../postgres/a.js";', "store/postgres/a.js"],
  ["store/postgres/reading/a.ts", 'import { a } from "../../clickhouse/a.js";', "store/clickhouse/a.js"],
])("the check finds an engine's import in %s, written as %s", (file, line, target) => {
  expect(engineImports(file, line)).toEqual([`${file} imports ${target}`]);
});
