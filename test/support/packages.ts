import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect } from "vitest";
import { serve } from "./collector.js";
import { checkout, parseLines, temporaryFolder } from "./files.js";
import { runScript, start } from "./processes.js";

// What `npm test` tells its children would steer the installs below.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache))/.test(name)),
);

/** Runs a tool to its end, and gives its output. Rejects if it fails. */
export async function runTool(cwd, command, ...args) {
  const running = promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 });
  const { stdout } = await running.catch((error) =>
    Promise.reject(Object.assign(error, { message: error.message + error.stdout })),
  );
  return stdout;
}

/** The commands that add packages to a project, by package manager. */
export const ADD = {
  npm: ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline"],
  pnpm: [join(checkout, "test/applications/node_modules/.bin/pnpm"), "add", "--prefer-offline"],
  yarn: [join(checkout, "test/applications/node_modules/.bin/yarn"), "add", "--prefer-offline", "--ignore-engines"],
};

/** Makes a folder a project, and adds packages to it. */
export async function install(command, packages, folder = temporaryFolder()) {
  writeFileSync(join(folder, "package.json"), '{ "name": "shop", "type": "module", "license": "MIT" }');
  const attempt = () => runTool(folder, ...command, ...packages);
  // A package manager gives up on a download that breaks half way.
  await attempt().catch((error) => (/network|ECONNRESET/i.test(error.message) ? attempt() : Promise.reject(error)));
  return folder;
}

/** Packs the checkout once for a file, with some flags of `npm pack`. Gives a function that finds a tarball by name. */
export function sharedTarballs(flags = ["--workspaces", "--include-workspace-root"]) {
  let folder = "";
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "logferry-test-"));
    await runTool(checkout, "npm", "pack", ...flags, "--ignore-scripts", "--pack-destination", folder);
    return () => rmSync(folder, { recursive: true });
  });
  return (name) =>
    join(
      folder,
      readdirSync(folder).find((file) => new RegExp(`^${name}-\\d`).test(file)),
    );
}

/**
 * One project for a file, with the client packages installed from their tarballs. What a folder of the tests has
 * installed, such as a framework, lies one level above it, and so is found too.
 */
export function sharedProject(installedIn) {
  const tarball = sharedTarballs(["--workspace", "logging", "--workspace", "telemetry"]);
  const project = { tarballs: () => [tarball("logferry-logging"), tarball("logferry-telemetry")] };
  beforeAll(async () => {
    const outer = mkdtempSync(join(tmpdir(), "logferry-test-"));
    symlinkSync(join(checkout, installedIn, "node_modules"), join(outer, "node_modules"));
    project.folder = join(outer, "shop");
    mkdirSync(project.folder);
    await install(ADD.npm, project.tarballs(), project.folder);
    return () => rmSync(outer, { recursive: true });
  }, 240_000);
  return project;
}

/** Writes files, given by their paths within a folder. */
export function writeFiles(folder, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

/** The programs of a page of the manual, as it has them, by the file name in each one's first line. */
export function recipesOf(page) {
  const text = readFileSync(join(checkout, "docs", page), "utf8");
  const blocks = text.matchAll(/^```jsx?\n(\/\/ (\S+\.c?js)\n.*?)^```/gms);
  return Object.fromEntries(Array.from(blocks, ([, source, name]) => [name, source]));
}

/** Logs from a program, ships a line, and reads the counts back, all with what is installed in a folder. */
export async function expectMainJob(cwd, prefix, user = {}) {
  const options = { cwd, ...user, env: { XDG_STATE_HOME: join(cwd, "state"), XDG_DATA_HOME: join(cwd, "data") } };
  const command = join(cwd, "node_modules/.bin/logferry");
  const { url } = await serve([], { command: [command], ...options });
  const program = `
    import { makeLogger } from "${prefix}/logging";
    import { startTelemetry, TelemetryStreamingService } from "${prefix}/telemetry";
    const telemetry = startTelemetry({ serviceName: "shop", exporters: [new TelemetryStreamingService({ url: "${url}" })] });
    makeLogger("app").warn("from a program");
    await telemetry.shutdown();`;
  expect(await runScript(program, options)).toMatchObject({ code: 0, stderr: "" });
  await start(command, ["ship", "--url", url], { ...options, input: `${new Date().toISOString()} ERROR from a pipe\n` })
    .ended;
  const { stdout } = await start(command, ["stats", "--url", url, "--source", "client", "--format", "jsonl"], options)
    .ended;
  expect(parseLines(stdout).map((entry) => `${entry.source_name} ${entry.level} ${entry.log_count}`)).toEqual([
    "shop warn 1",
    "stdin error 1",
  ]);
}
