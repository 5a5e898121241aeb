// Builds the JavaScript of the client packages: each entry point as an ES module and as CommonJS, in a few files that
// load fast. tsc has written their declarations before.
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { root } from "./checkout.js";

const FORMATS = [
  { format: "esm", dir: "dist", loader: "./cjs/load.js" },
  { format: "cjs", dir: "dist/cjs", loader: "./load.js" },
];
/** Telemetry's entry points that must run without Node, and so can share no file with the others. */
const PORTABLE = ["browser.ts", "edge.ts", "hono.ts"];
const LAZY_LOADER = /\/vendor\/load\.cjs$/;
const BUNDLED_PACKAGE = /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

function readPackage(folder) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

/** Whether an import is of a package that the application installs. Any other is copied into the build. */
function installedFor(folder) {
  const { dependencies, peerDependencies } = readPackage(folder);
  const names = Object.keys({ ...dependencies, ...peerDependencies });
  return (id) => names.some((name) => id === name || id.startsWith(`${name}/`));
}

/** Leaves only tsc's declarations, and copies them for CommonJS. */
function prepareDist(folder) {
  const dist = join(folder, "dist");
  rmSync(join(dist, "cjs"), { recursive: true, force: true });
  for (const file of readdirSync(dist, { recursive: true })) {
    const path = join(dist, file);
    if (/\.d\.c?ts$/.test(file)) cpSync(path, join(dist, "cjs", file));
    else if (statSync(path).isFile()) rmSync(path);
  }
  writeFileSync(join(dist, "cjs/package.json"), '{ "type": "commonjs" }\n');
}

/** Each file at the top of `src` is an entry point. */
function entryPointsOf(folder) {
  return readdirSync(join(folder, "src")).filter((file) => /^\w+\.ts$/.test(file));
}

/** Builds some entry points in both formats. All that `core` imports goes into one file, which they share. */
async function bundle(folder, entryPoints, { core, define }) {
  const isInstalled = installedFor(folder);
  const groups = core ? [{ name: "core", test: (id) => id === join(folder, "src", core) }] : [];
  for (const { format, dir, loader } of FORMATS) {
    const keepLoaderApart = {
      name: "keep-loader-apart",
      resolveId: (id) => (LAZY_LOADER.test(id) ? { id: loader, external: true } : undefined),
    };
    await build({
      input: entryPoints.map((file) => join(folder, "src", file)),
      external: (id) => id.startsWith("node:") || isInstalled(id),
      makeAbsoluteExternalsRelative: false,
      plugins: [keepLoaderApart],
      platform: "neutral",
      transform: { define, target: "node20" },
      output: {
        format,
        dir: join(folder, dir),
        codeSplitting: { groups },
        sourcemap: process.argv.includes("--sourceMap"),
        exports: "named",
        esModule: true,
        // Jest cannot run `import()` in CommonJS.
        dynamicImportInCjs: false,
      },
    });
  }
}

/** Builds the libraries that are loaded at their first use, and gathers their licences. */
async function bundleVendor(folder) {
  const isInstalled = installedFor(folder);
  const { output } = await build({
    input: ["load.cts", "opentelemetry.ts", "protobuf.ts", "websocket.ts"].map((file) =>
      join(folder, "src/vendor", file),
    ),
    external: (id, importer) => isInstalled(id) || importer?.endsWith("load.cts"),
    makeAbsoluteExternalsRelative: false,
    platform: "node",
    transform: { define: { "process.env.WS_NO_BUFFER_UTIL": "true", "process.env.WS_NO_UTF_8_VALIDATE": "true" } },
    resolve: { mainFields: ["module", "main"], conditionNames: ["module", "node", "default"] },
    output: { format: "cjs", dir: join(folder, "dist/cjs"), chunkFileNames: "vendor-[hash].js" },
  });
  const packages = new Set(output.flatMap((chunk) => chunk.moduleIds.flatMap((id) => BUNDLED_PACKAGE.exec(id) ?? [])));
  const notices = [...packages].sort().map((path) => {
    const { name, version } = readPackage(path);
    return `# ${name} ${version}\n\n${readFileSync(join(path, "LICENSE"), "utf8")}`;
  });
  writeFileSync(join(folder, "dist/THIRD-PARTY-LICENSES.md"), notices.join("\n"));
}

/** The code of a worker thread as one text that imports only Node's own modules. */
async function workerSource(path) {
  const { output } = await build({
    input: path,
    platform: "node",
    write: false,
    output: { format: "cjs", minify: true },
  });
  return output[0].code;
}

const logging = join(root, "logging");
prepareDist(logging);
await bundle(logging, entryPointsOf(logging), { core: "portable.ts" });

const telemetry = join(root, "telemetry");
prepareDist(telemetry);
const worker = await workerSource(join(telemetry, "src/streaming/blocking-sender-worker.ts"));
const forNode = entryPointsOf(telemetry).filter((file) => !PORTABLE.includes(file));
await bundle(telemetry, forNode, { core: "index.ts", define: { BLOCKING_SENDER_WORKER: JSON.stringify(worker) } });
await bundle(telemetry, PORTABLE, {});
await bundleVendor(telemetry);
