import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { runProgram } from "../build.js";

// These serve Logferry's own packages, at the same version.
const NOT_PUBLIC = /\/(internal|portable)$/;
const SPECIFIER = /(?<=from "|import\(")[^"]+/g;

/** The declaration file of each of a build's entry points, relative to the build, by the name that imports it. */
function allEntryPoints(build) {
  const read = (folder) => JSON.parse(readFileSync(join(build, folder, "package.json"), "utf8"));
  const files = {};
  for (const folder of [".", ...read(".").workspaces]) {
    const { name, exports } = read(folder);
    for (const [path, target] of Object.entries(exports)) {
      files[name + path.slice(1)] = join(folder, target.default.replace(/\.js$/, ".d.ts"));
    }
  }
  return files;
}

/** The same for the public entry points only. */
export function entryPointsOf(build) {
  return Object.fromEntries(Object.entries(allEntryPoints(build)).filter(([name]) => !NOT_PUBLIC.test(name)));
}

/** A line for each value that a build's public entry points export when they are loaded. */
export async function exportsOf(build) {
  const source = `
    for (const entryPoint of ${JSON.stringify(Object.keys(entryPointsOf(build)))}) {
      for (const [name, value] of Object.entries(await import(entryPoint))) {
        console.log(entryPoint + " exports the " + typeof value + " " + name);
      }
    }`;
  return (await runProgram(build, source)).trim().split("\n");
}

/** Where a declaration file is stored in a release's folder. git ignores every folder named dist. */
function fixturePath(file) {
  return join("types", file.replace("/dist/", "/"));
}

/**
 * Copies the declarations that a build's public entry points reach into a release's folder, and returns each entry
 * point's file there. Imports between the packages are made relative, or they would lead to today's packages.
 */
export function copyDeclarations(build, folder) {
  const packages = allEntryPoints(build);
  const entryPoints = entryPointsOf(build);
  // The loop also reaches the files that it adds.
  const files = new Set(Object.values(entryPoints));
  for (const file of files) {
    const text = readFileSync(join(build, file), "utf8").replace(SPECIFIER, (specifier) => {
      if (specifier.startsWith(".")) files.add(join(dirname(file), specifier.replace(/\.(c?)js$/, ".d.$1ts")));
      if (!packages[specifier]) return specifier;
      files.add(packages[specifier]);
      return relative(dirname(fixturePath(file)), fixturePath(packages[specifier])).replace(/\.d\.ts$/, ".js");
    });
    const copy = join(folder, fixturePath(file));
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, text);
  }
  return Object.fromEntries(Object.entries(entryPoints).map(([name, file]) => [name, fixturePath(file)]));
}
