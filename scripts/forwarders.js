// The root package holds the three packages side by side, and they import one another by name. npm links those names
// for it, but pnpm and yarn cannot link a folder that is inside a tarball. So the root package also carries, in
// `telemetry/node_modules` and `collector/node_modules`, a small stand-in for each name that forwards to the folder.
// A package's own tarball leaves them out, as npm does with any `node_modules` at the top.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const IMPORTS = { telemetry: ["logging"], collector: ["logging", "telemetry"] };
const SHARED_ENTRY_POINTS = [".", "./internal", "./portable"];

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${text}\n`);
}

function filesOf(target) {
  return typeof target === "string" ? [target] : Object.values(target).flatMap(filesOf);
}

function writeForwarder(original, forwarder) {
  const {
    name,
    version,
    type,
    main,
    types,
    typesVersions,
    exports: all,
  } = JSON.parse(readFileSync(join(original, "package.json"), "utf8"));
  const exports = Object.fromEntries(Object.entries(all).filter(([path]) => SHARED_ENTRY_POINTS.includes(path)));
  write(join(forwarder, "package.json"), JSON.stringify({ name, version, type, main, types, typesVersions, exports }));
  write(join(forwarder, "dist/cjs/package.json"), '{ "type": "commonjs" }');
  for (const file of filesOf(exports).filter((path) => path.endsWith(".js"))) {
    const path = join(forwarder, file);
    const target = JSON.stringify(relative(dirname(path), join(original, file)).replaceAll("\\", "/"));
    write(path, file.includes("/cjs/") ? `module.exports = require(${target});` : `export * from ${target};`);
    write(path.replace(/\.js$/, ".d.ts"), `export * from ${target};`);
  }
}

/** Writes the stand-ins. */
export function writeForwarders(root) {
  for (const [importer, names] of Object.entries(IMPORTS)) {
    for (const name of names) writeForwarder(join(root, name), join(root, importer, "node_modules/@logferry", name));
  }
}
