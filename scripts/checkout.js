// Makes a checkout ready to run. Uses Node alone, because nothing may be installed yet.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout's top folder. */
export const root = fileURLToPath(new URL("..", import.meta.url));

const PACKAGES = ["logging", "telemetry", "collector"];

/** Runs a command to its end, and ends this process if it fails. Its output goes to standard error by default. */
export async function run(command, args, options = {}) {
  const [status] = await once(spawn(command, args, { cwd: root, stdio: ["ignore", 2, 2], ...options }), "exit");
  if (status !== 0) process.exit(status ?? 1);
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
  await run("npm", ["ci", ...flags], { cwd, shell: process.platform === "win32" });
  writeFileSync(stamp, lock);
}

/** Compiles what changed, and puts the migrations and the web page inside the collector. */
export async function build() {
  const complete = PACKAGES.every((name) => existsSync(join(root, name, "dist")));
  await run(process.execPath, [
    join(root, "node_modules/typescript/bin/tsc"),
    "--build",
    ...(complete ? [] : ["--force"]),
  ]);
  const migrations = join(root, "collector/dist/sql");
  rmSync(migrations, { recursive: true, force: true });
  cpSync(join(root, "sql"), migrations, { recursive: true });
  await run(process.execPath, [join(root, "node_modules/vite/bin/vite.js"), "build", "collector/web"]);
}

/** Installs and builds what the tests need, all but the ClickHouse engine. */
export async function prepareTests() {
  await Promise.all([install(), install("test")]);
  await build();
}

/** Runs the tests that the arguments choose. */
export function vitest(...args) {
  return run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...args], { stdio: "inherit" });
}
