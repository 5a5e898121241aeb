// Joins the modules that tsc has compiled for `logferry` into a few files. Node takes about a millisecond to load each
// module, and the collector has hundreds. What is imported lazily stays in files of its own.
import { readFileSync, rmSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { build } from "rolldown";
import { root } from "./checkout.js";

const dist = join(root, "collector/dist");
const dir = join(dist, "command");

/** A module finds the migrations, the page and its thread's code from its own URL, so that must stay what it was. */
const keepModuleUrls = {
  name: "keep-module-urls",
  transform(code, path) {
    const original = JSON.stringify(relative(dir, path).replaceAll(sep, "/"));
    // No line moves, so the source map stays as it is.
    return { code: code.replaceAll("import.meta.url", `import.meta.resolve(${original})`), map: null };
  },
};

/** Rolldown does not read its inputs' source maps by itself. */
const readSourceMaps = {
  name: "read-source-maps",
  load: (path) => ({ code: readFileSync(path, "utf8"), map: readFileSync(`${path}.map`, "utf8") }),
};

const sourcemap = process.argv.includes("--sourceMap");
rmSync(dir, { recursive: true, force: true });
await build({
  input: join(dist, "cli/main.js"),
  external: (id) => !id.startsWith(".") && !isAbsolute(id),
  plugins: sourcemap ? [readSourceMaps, keepModuleUrls] : [keepModuleUrls],
  platform: "node",
  // The reading thread finds a function by its name.
  output: { format: "esm", dir, keepNames: true, sourcemap },
});
