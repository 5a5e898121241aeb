import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { checkout } from "./support/files.js";

const SOURCE = join(checkout, "collector/src");

/** The collector's folders from the top down, as docs/internals/architecture.md shows them. Each imports only those after it. */
const LAYERS = {
  entry: ["index.ts", "cli", "collector.ts"],
  transport: ["server"],
  wiring: ["services", "config"],
  features: [
    "mcp",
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
  operations: ["live", "query", "ingest"],
  parts: ["access", "formats", "cluster"],
  storage: ["store"],
  base: ["parameters", "load", "metrics", "limits", "time", "values", "version"],
};

const ORDER = Object.values(LAYERS).flat();

/** The imports of one file that lead to a folder above its own. Types and lazy imports count too. */
function backwardImports(file, source) {
  const rankOf = (path) => ORDER.indexOf(path.split("/")[0].replace(/\.js$/, ".ts"));
  const specifiers = Array.from(source.matchAll(/(?:from|import)\s*\(?\s*"(\.[^"]+)"/g), (match) => match[1]);
  return specifiers
    .map((specifier) => posix.join(posix.dirname(file), specifier))
    .filter((target) => rankOf(target) < rankOf(file))
    .map((target) => `${file} imports ${target}`);
}

test("every folder of the collector has a place in the layers, and on the architecture page", () => {
  expect(readdirSync(SOURCE).sort()).toEqual(ORDER.toSorted());
  const page = readFileSync(join(checkout, "docs/internals/architecture.md"), "utf8");
  expect(ORDER.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test("no folder of the collector imports one above it", () => {
  const files = readdirSync(SOURCE, { recursive: true })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".test.ts"));
  expect(files.flatMap((file) => backwardImports(file, readFileSync(join(SOURCE, file), "utf8")))).toEqual([]);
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
