// Makes a checkout ready to run. Uses Node alone, because nothing may be installed yet.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeForwarders } from "./forwarders.js";

/** The checkout's top folder. */
export const root = fileURLToPath(new URL("..", import.meta.url));

const PACKAGES = ["logging", "telemetry", "collector"];

const INSTALL_TRIES = 4;

/** Runs a command to its end, and says whether it succeeded. Its output goes to standard error by default. */
export async function succeeds(command, args, options = {}) {
  const [status] = await once(spawn(command, args, { cwd: root, stdio: ["ignore", 2, 2], ...options }), "close");
  return status === 0;
}

/** Runs a command to its end, and ends this process if it fails. */
export async function run(command, args, options) {
  if (!(await succeeds(command, args, options))) process.exit(1);
}

/** Installs a folder's locked dependencies, unless they are there already. */
export async function install(folder = ".") {
  const cwd = join(root, folder);
  const lock = createHash("sha256")
    .update(readFileSync(join(cwd, "package-lock.json")))
    .digest("hex");
  const stamp = join(cwd, "node_modules", ".installed-lock");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) return;
  const flags = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  const options = { cwd, shell: process.platform === "win32" };
  // npm gives up on a download that breaks half way. What it did fetch is in its cache for the next try.
  for (let tries = 1; !(await succeeds("npm", ["ci", ...flags, `--prefer-offline=${tries > 1}`], options)); tries++) {
    if (tries === INSTALL_TRIES) process.exit(1);
    console.error(`Installing ${cwd} again.`);
  }
  writeFileSync(stamp, lock);
}

/** Compiles what changed, bundles the client packages and the command, and puts the migrations and the web page inside the collector. */
export async function build({ sourceMaps = false } = {}) {
  const mapFlags = sourceMaps ? ["--sourceMap"] : [];
  const complete = PACKAGES.every((name) => existsSync(join(root, name, "dist")));
  writeForwarders(root);
  await run(process.execPath, [
    join(root, "node_modules/typescript/bin/tsc"),
    "--build",
    ...mapFlags,
    ...(complete ? [] : ["--force"]),
  ]);
  await run(process.execPath, [join(root, "scripts/bundle.js"), ...mapFlags]);
  await run(process.execPath, [join(root, "scripts/bundle-command.js"), ...mapFlags]);
  const migrations = join(root, "collector/dist/sql");
  rmSync(migrations, { recursive: true, force: true });
  cpSync(join(root, "sql"), migrations, { recursive: true });
  await run(process.execPath, [join(root, "node_modules/vite/bin/vite.js"), "build", "collector/web"]);
}

/** Installs and builds what the fast suite needs. `options` are those of the build. */
export async function prepareTests(options) {
  await Promise.all([install().then(() => build(options)), install("test")]);
}

/** The same, and the large dependencies that some slow tests have. ClickHouse's engine alone is 180 MB. */
export async function prepareSlowTests(options) {
  await Promise.all([prepareTests(options), install("test/applications"), install("test/clickhouse")]);
}

/** Runs one of the suites of vitest.config.js, and says whether it passed. */
export function suitePasses(suite, args, variables = {}) {
  const env = { ...process.env, ...variables, TEST_SUITE: suite };
  return succeeds(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...args], { stdio: "inherit", env });
}

/** Runs a suite, and ends this process if it fails. */
export async function runSuite(suite, ...args) {
  if (!(await suitePasses(suite, args))) process.exit(1);
}
