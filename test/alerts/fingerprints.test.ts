import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { identify } from "../../collector/dist/error-groups/fingerprint.js";
import { temporaryFolder } from "../support/files.js";
import { start } from "../support/processes.js";

const idOf = (stack) => identify({ message: "request failed", stack }).id;

/** Builds a program that has two bugs with one message, runs it, and returns their real stacks. */
async function stacksOfBuild(release, padding, options) {
  const folder = join(temporaryFolder(), "releases", release);
  mkdirSync(join(folder, "src"), { recursive: true });
  const source = `${padding}
    function priceOf(item) { return item.detail.id; }
    class Orders { async place(order) { await 0; return [order].map(priceOf); } }
    function greet(user) { return user.profile.id; }
    const bugs = [() => new Orders().place({}), async () => greet({})];
    Promise.all(bugs.map((bug) => bug().catch((error) => error.stack))).then((stacks) => console.log(JSON.stringify(stacks)));`;
  writeFileSync(join(folder, "src/shop.js"), source);
  const built = await build({
    entryPoints: [join(folder, "src/shop.js")],
    outdir: join(folder, "dist"),
    entryNames: "[name]-[hash]",
    metafile: true,
    absWorkingDir: folder,
    ...options,
  });
  const script = Object.keys(built.metafile.outputs).find((path) => !path.endsWith(".map"));
  return JSON.parse((await start(process.execPath, ["--enable-source-maps", join(folder, script)]).ended).stdout);
}

const WITH_SOURCE_MAP = { minify: true, keepNames: true, sourcemap: true };

test.each([
  ["as CommonJS and as an ES module", { format: "cjs" }, { format: "esm", outExtension: { ".js": ".mjs" } }],
  ["minified, with a source map", WITH_SOURCE_MAP, WITH_SOURCE_MAP],
])("one bug from two builds is one group, and two bugs with one message are two: %s", async (_, first, second) => {
  const before = await stacksOfBuild("20260101", "", first);
  const after = await stacksOfBuild(
    "20260214",
    "const added = Math.random();\n\n\nif (added > 1) console.log(added);",
    second,
  );
  expect(new Set([...before, ...after]).size).toBe(4);
  expect(new Set([...before, ...after].map((stack) => stack.split("\n")[0])).size).toBe(1);
  expect(after.map((stack) => idOf(stack))).toEqual(before.map((stack) => idOf(stack)));
  expect(idOf(before[0])).not.toBe(idOf(before[1]));
});
