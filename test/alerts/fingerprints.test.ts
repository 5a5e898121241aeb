import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { identify } from "../../collector/dist/error-groups/fingerprint.js";
import { readStack } from "../../collector/dist/error-groups/stack.js";
import { temporaryFolder } from "../support/files.js";
import { start } from "../support/processes.js";

const idOf = (stack, facts = {}) => identify({ message: "request failed", stack, ...facts }).id;

/** Builds a program that has two bugs with one message, runs it, and gives their real stacks. */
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

const RUNTIMES = {
  Python: (line, name) =>
    `Traceback (most recent call last):\n  File "/usr/lib/python3.${line}/threading.py", line 9, in run\n    go()\n  File "/srv/v${line}/shop.py", line ${line}, in ${name}\n    pay()\nKeyError: ${line}`,
  Java: (line, name) =>
    `java.lang.IllegalStateException: order ${line}\n\tat java.base/java.util.Optional.get(Optional.java:${line})\n\tat com.shop.Orders.lambda$${name}$${line}(Orders.java:${line})\n\t... ${line} more`,
  ".NET": (line, name) =>
    `System.NullReferenceException: ${line}\n   at System.Linq.Enumerable.First(IEnumerable source)\n   at Shop.Orders.${name}(Int32 id) in C:\\b${line}\\Orders.cs:line ${line}`,
  Go: (line, name) =>
    `panic: index ${line}\n\ngoroutine ${line} [running]:\nruntime.gopanic(0x${line})\n\t/usr/local/go/src/runtime/panic.go:${line} +0x1\nmain.(*Shop).${name}(0xc0${line})\n\t/b${line}/shop.go:${line} +0x${line}`,
  Ruby: (line, name) => `/gems/rack-${line}/lib/rack.rb:1:in 'call'\n/r${line}/shop.rb:${line}:in '${name}'`,
  PHP: (line, name) =>
    `Exception: ${line}\n#0 /r${line}/vendor/a.php(1): run()\n#1 /r${line}/Shop.php(${line}): Shop->${name}(${line})`,
  Firefox: (line, name) =>
    `map@https://a.test/node_modules/x.js:1:1\n${name}@https://a.test/assets/shop-Bx${line}kQ_a.js?v=${line}:${line}:2`,
  "Node on Windows": (line, name) =>
    `Error: ${line}\n    at Pool.query (C:\\r${line}\\node_modules\\pg\\pool.js:1:1)\n    at async ${name} (C:\\Program Files (x86)\\r${line}\\dist\\shop.js:${line}:3)`,
};

test.each(Object.entries(RUNTIMES))(
  "groups the stacks of %s by their own frames, also within a message",
  (_, stackWith) => {
    expect(
      readStack(stackWith(10, "place"))[0]
        .frames.map(({ isOwn }) => isOwn)
        .sort(),
    ).toEqual([false, true]);
    expect(idOf(stackWith(10, "place"))).toBe(idOf(stackWith(11, "place")));
    expect(idOf(undefined, { message: stackWith(12, "place") })).toBe(idOf(stackWith(10, "place")));
    expect(idOf(stackWith(10, "place"))).not.toBe(idOf(stackWith(10, "cancel")));
  },
);

test("tells apart two causes of one error, and two files of one common name", () => {
  const wrapped = (cause) =>
    `Error: failed\n    at save (/app/src/save.js:1:1)\nCaused by: ${cause}: x\n    at node:net:1:1`;
  expect(idOf(wrapped("TimeoutError"))).not.toBe(idOf(wrapped("RangeError")));
  const inFolder = (folder) => `Error: x\n    at handler (/app/${folder}/index.js:1:1)`;
  expect(idOf(inFolder("users"))).not.toBe(idOf(inFolder("orders")));
});

test("goes by a fingerprint first, and by the message's pattern where no frame is the application's", () => {
  const stack = (name) => `Error: x\n    at ${name} (/app/src/a.js:1:1)`;
  expect(idOf(stack("one"), { fingerprint: '"db"' })).toBe(idOf(stack("two"), { fingerprint: '["db"]' }));
  const refused = (message) =>
    `Error: ${message}\n    at TCPConnectWrap.afterConnect [as oncomplete] (node:net:1611:16)`;
  expect(idOf(refused("connect ECONNREFUSED 10.0.0.1:5432"))).toBe(idOf(refused("connect ECONNREFUSED 10.0.0.2:5432")));
  expect(idOf(refused("connect ECONNREFUSED 10.0.0.1:5432"))).not.toBe(
    idOf(refused("connect ETIMEDOUT 10.0.0.1:5432")),
  );
});
