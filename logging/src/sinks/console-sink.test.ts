import { expect, test } from "vitest";
import { parseLines } from "../../../test/support/files.js";
import { runScript, start, startScript } from "../../../test/support/processes.js";

const prelude = `import { LifecycleManager, makeLogger } from "@logferry/logging";
  const log = makeLogger("app"); new LifecycleManager();`;

/** Runs a script on a real terminal, which `script` from util-linux provides. */
function runOnTerminal(source, env) {
  const command = `"${process.execPath}" --input-type=module --eval "$SOURCE"`;
  return start("script", ["-qec", command, "/dev/null"], { env: { SOURCE: source, TERM: "xterm", ...env } }).ended;
}

test("prints whole JSON lines into a pipe that fills", async () => {
  const { stdout } = await runScript(`${prelude} process.stdout;
    for (let n = 0; n < 20; n++) log.info("日本語😀".repeat(30000)); process.exit();`);
  expect(parseLines(stdout).map((record) => record.body)).toEqual(Array(20).fill("日本語😀".repeat(30000)));
});

test.runIf(process.platform === "linux")("prints coloured text on a terminal, and plain with NO_COLOR", async () => {
  const source = `${prelude} log.warn({ user: "a b", n: 1 }, "look \\u001b[2J out")`;
  expect((await runOnTerminal(source)).stdout).toContain("\u001b[33mWARN \u001b[0m");
  const { stdout } = await runOnTerminal(source, { NO_COLOR: "1" });
  expect(stdout).toMatch(/^\d\d:\d\d:\d\d\.\d{3} WARN {2}app look \\u001b\[2J out user="a b" n=1\r\n$/);
});

test("counts what it loses when standard output closes, and the program runs on", async () => {
  const { child, ended } = startScript(`${prelude}
    process.stdin.on("end", () => { for (let n = 0; n < 5; n++) log.info("m"); }).resume();`);
  child.stdout.on("close", () => child.stdin.end()).destroy();
  const { code, stderr } = await ended;
  expect(code).toBe(0);
  expect(stderr).toMatch(/^logferry: Cannot write to standard output: EPIPE.*\nlogferry: 5 records were not written/);
});

test("goes through a write method that has been replaced", async () => {
  const { stdout, stderr } = await runScript(`${prelude}
    process.stdout.write = (text) => process.stderr.write(text);
    log.info("redirected");`);
  expect([stdout, parseLines(stderr)[0].body]).toEqual(["", "redirected"]);
});

test("bypasses a write method that would log its output again", async () => {
  const { stdout } = await runScript(`${prelude}
    process.stdout.write = (text) => log.info(text);
    log.info("own");
    process.stdout.write("redirected");`);
  expect(parseLines(stdout).map(({ body }) => body)).toEqual(["own", "redirected"]);
});
