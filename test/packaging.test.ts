import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test, vi } from "vitest";
import { serve } from "./support/collector.js";
import { checkout, parseLines, temporaryFolder } from "./support/files.js";
import { runScript, start } from "./support/processes.js";

vi.setConfig({ testTimeout: 240_000 });

// What `npm test` tells its children would steer the installs below.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache))/.test(name)),
);
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

let packed = "";
const tarball = (name) =>
  join(
    packed,
    readdirSync(packed).find((file) => new RegExp(`^${name}-\\d`).test(file)),
  );

beforeAll(() => {
  packed = mkdtempSync(join(tmpdir(), "logferry-test-"));
  const flags = ["--workspaces", "--include-workspace-root", "--ignore-scripts", "--pack-destination", packed];
  run(checkout, "npm", "pack", ...flags);
  return () => rmSync(packed, { recursive: true });
});

function install(...args) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "package.json"), "{}");
  const attempt = () => run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...args);
  try {
    attempt();
  } catch (error) {
    // npm gives up on a download that breaks half way.
    if (!/npm error network/.test(error.stderr)) throw error;
    attempt();
  }
  return folder;
}

/** Logs from a program, ships a line, and reads the counts back, all with what is installed in a folder. */
async function expectMainJob(cwd, prefix, user = {}) {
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

test("the root tarball installs with scripts off, and runs the main job as an ordinary user", async () => {
  const folder = install("--ignore-scripts", tarball("logferry"));
  chmodSync(folder, 0o777);
  await expectMainJob(folder, "logferry", process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {});
});

test("a git URL installs and runs the main job", async () => {
  const repository = temporaryFolder();
  for (const file of run(checkout, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")) {
    if (file && existsSync(join(checkout, file))) cpSync(join(checkout, file), join(repository, file));
  }
  run(repository, "git", "init");
  run(repository, "git", "add", ".");
  run(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "All");
  await expectMainJob(install(`git+${pathToFileURL(repository)}`), "logferry");
});

test("the three packages install from their own tarballs and run the main job", async () => {
  await expectMainJob(
    install(...["logging", "telemetry", "collector"].map((name) => tarball(`logferry-${name}`))),
    "@logferry",
  );
});

test("the logging tarball installs alone, with no database or socket library, and logs", async () => {
  const cwd = install(tarball("logferry-logging"));
  expect(
    readdirSync(join(cwd, "node_modules")).filter((name) => /^(pg|ws|fastify|@embedded|@opentel)/.test(name)),
  ).toEqual([]);
  const program = `
    import { LifecycleManager, makeLogger } from "@logferry/logging";
    new LifecycleManager();
    makeLogger("app").info({ n: 1 }, "alone");`;
  expect(parseLines((await runScript(program, { cwd })).stdout)).toMatchObject([
    { body: "alone", attributes: { n: 1 } },
  ]);
});
