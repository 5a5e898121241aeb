import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { publint } from "publint";
import { expect, test, vi } from "vitest";
import { checkout, parseLines } from "../support/files.js";
import { ADD, expectMainJob, install, runTool, sharedTarballs } from "../support/packages.js";
import { runScript } from "../support/processes.js";

vi.setConfig({ testTimeout: 240_000 });

const tarball = sharedTarballs();
const ATTW = join(checkout, "test/applications/node_modules/.bin/attw");

test("the root tarball installs with scripts off, and runs the main job as an ordinary user", async () => {
  const folder = await install(ADD.npm, ["--ignore-scripts", tarball("logferry")]);
  chmodSync(folder, 0o777);
  await expectMainJob(folder, "logferry", process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {});
  // npm also links the packages' own names, and programs that follow the manual use those.
  const program =
    'import { makeLogger } from "@logferry/telemetry"; import * as root from "logferry/logging"; console.log(makeLogger === root.makeLogger);';
  expect((await runScript(program, { cwd: folder })).stdout).toBe("true\n");
});

test("the three packages install from their own tarballs and run the main job", async () => {
  await expectMainJob(
    await install(
      ADD.npm,
      ["logging", "telemetry", "collector"].map((name) => tarball(`logferry-${name}`)),
    ),
    "@logferry",
  );
});

test("the logging tarball installs alone, with no database or socket library, and logs", async () => {
  const cwd = await install(ADD.npm, [tarball("logferry-logging")]);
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

test("pnpm installs the root tarball, which runs the main job", async () => {
  await expectMainJob(await install(ADD.pnpm, [tarball("logferry")]), "logferry");
});

test.each(["logferry-logging", "logferry-telemetry", "logferry-collector", "logferry"])(
  "publint and are-the-types-wrong find nothing in %s",
  async (name) => {
    const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball(name))).buffer } });
    // The root package holds the three packages whole, and npm links their names to those folders.
    const isMeant = ({ code }) => name === "logferry" && code === "NESTED_PACKAGE_JSON_FIELD_IGNORED";
    expect(messages.filter((message) => message.type !== "suggestion" && !isMeant(message))).toEqual([]);
    // The collector is an ES module only.
    const flags = { "logferry-collector": ["--profile", "esm-only"], logferry: ["--exclude-entrypoints", "collector"] };
    await runTool(checkout, ATTW, tarball(name), "--no-definitely-typed", "--format", "ascii", ...(flags[name] ?? []));
  },
);
