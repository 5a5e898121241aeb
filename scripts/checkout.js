// Makes a checkout ready to run. Uses Node alone, because nothing may be installed yet.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout's top folder. */
export const root = fileURLToPath(new URL("..", import.meta.url));

const PACKAGES = ["logging", "telemetry", "collector"];

/** Runs a command to its end, and ends this process if it fails. Its output goes to standard error by default. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2], ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs a folder's locked dependencies, unless they are there already. */
export function install(folder = ".") {
  const cwd = join(root, folder);
  const lock = createHash("sha256")
    .update(readFileSync(join(cwd, "package-lock.json")))
    .digest("hex");
  const stamp = join(cwd, "node_modules", ".installed-lock");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) return;
  const flags = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  run("npm", ["ci", ...flags], { cwd, shell: process.platform === "win32" });
  writeFileSync(stamp, lock);
}

/** Compiles what changed, and puts the migrations and the web page inside the collector. */
export function build() {
  const complete = PACKAGES.every((name) => existsSync(join(root, name, "dist")));
  run(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "--build", ...(complete ? [] : ["--force"])]);
  const migrations = join(root, "collector/dist/sql");
  rmSync(migrations, { recursive: true, force: true });
  cpSync(join(root, "sql"), migrations, { recursive: true });
  run(process.execPath, [join(root, "node_modules/vite/bin/vite.js"), "build", "collector/web"]);
}

/** Installs and builds what the tests need, and runs them. */
export function vitest(args) {
  install();
  install("test");
  build();
  run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...args], { stdio: "inherit" });
}
