import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { parseLines, readRecords, temporaryFolder } from "../../../test/support/files.js";
import { runScript, startScript } from "../../../test/support/processes.js";
import { LifecycleManager, makeLogger } from "../index.js";

const log = makeLogger("app");
const prelude = `import { LifecycleManager, makeLogger } from "@logferry/logging"; const log = makeLogger("app");`;

describe("options", () => {
  test.each([
    [
      { severity: "loud" },
      "Invalid option severity: 'loud'. Expected one of trace, debug, info, warn, error, fatal, silent.",
    ],
    [{ channels: { db: 3 } }, "Invalid option channels.db: 3. Expected one of trace"],
    [{ maxFileBytes: "big" }, "Invalid option maxFileBytes: 'big'. Expected a number of bytes"],
    [{ level: "info" }, "Unknown option level. Expected one of severity, channels"],
  ])("%j is refused by name", (options, message) => {
    expect(() => new LifecycleManager(options)).toThrow(message);
  });

  test("come from the environment, and code wins", async () => {
    vi.stubEnv("LOGFERRY_LEVEL", "WARN, billing=debug,db=trace");
    const manager = new LifecycleManager({ channels: { db: "error" } });
    expect(["app", "billing.tax", "db"].map((name) => manager.getLevel(name))).toEqual(["warn", "debug", "error"]);
    await manager.shutdown();
  });

  test("a bad variable is refused by name", () => {
    vi.stubEnv("LOGFERRY_CONSOLE", "maybe");
    expect(() => new LifecycleManager()).toThrow("Invalid LOGFERRY_CONSOLE: 'maybe'. Expected true or false.");
  });
});

test("shuts down once, and is silent afterwards", async () => {
  const sink = { write: vi.fn(), shutdown: vi.fn(() => ({ pending: 3 })) };
  const manager = new LifecycleManager({ sinks: [sink] });
  log.info("before");
  const [report] = await Promise.all([manager.shutdown(), manager[Symbol.asyncDispose]()]);
  log.info("after");
  expect(report).toEqual({ pending: 3 });
  expect(sink.write).toHaveBeenCalledOnce();
  expect(sink.shutdown).toHaveBeenCalledOnce();
});

test("hands the records back to the older manager when a newer one ends", async () => {
  const older = vi.fn();
  const first = new LifecycleManager({ sinks: [older] });
  const second = new LifecycleManager({ sinks: [() => {}] });
  log.info("to the second");
  await second.shutdown();
  log.info("to the first");
  await first.shutdown();
  expect(older.mock.calls).toEqual([[expect.stringContaining("to the first"), "info"]]);
});

test("keeps a sink that throws, hangs or logs from harming the others", async () => {
  const [good, onDiagnostic] = [vi.fn(), vi.fn()];
  const throwing = () => {
    throw new Error("boom");
  };
  const hanging = { name: "Hanging", write() {}, flush: () => new Promise(() => {}) };
  const manager = new LifecycleManager({ sinks: [throwing, hanging, () => log.warn("echo"), good], onDiagnostic });
  log.info("one");
  log.info("two");
  await manager.shutdown({ timeoutMs: 10 });
  expect(good.mock.calls.map(([line]) => JSON.parse(line).body)).toEqual(["echo", "one", "echo", "two"]);
  expect(onDiagnostic.mock.calls.flat()).toEqual([
    expect.stringContaining("failed: boom"),
    expect.stringContaining("Hanging failed: its shutdown took more than 10 ms"),
  ]);
});

describe("a process that ends", () => {
  test.each([
    ["process.exit()", `log.error("last"); process.exit(1)`],
    ["an uncaught exception", `log.error("last"); throw new Error("x")`],
    ["SIGKILL after fatal", `log.fatal("last"); process.kill(process.pid, "SIGKILL")`],
    ["a later exit listener", `process.on("exit", () => log.error("last"))`],
  ])("by %s has a large record and the last one in its file", async (_name, ending) => {
    const filename = join(temporaryFolder(), "app.log");
    await runScript(
      `${prelude} new LifecycleManager(${JSON.stringify({ filename })}); log.info("é".repeat(3e6)); ${ending}`,
    );
    expect(readRecords(filename).map((record) => record.body.length)).toEqual([3e6, 4]);
  });

  test("with a flush sees it settle, even when a sink never returns", async () => {
    const { stdout, code } = await runScript(`${prelude}
      await new LifecycleManager({ sinks: [{ write() {}, flush: () => new Promise(() => {}) }], timeoutMs: 20 }).flush();
      console.log("settled");`);
    expect({ stdout, code }).toEqual({ stdout: "settled\n", code: 0 });
  });

  test.each([
    [false, ["ready"]],
    [true, ["ready", "shut down"]],
  ])("by SIGTERM with handleSignals %s still ends by that signal", async (handleSignals, printed) => {
    const { child, output, ended } = startScript(`${prelude}
      const sink = { write() {}, shutdown: () => console.log('"shut down"') };
      new LifecycleManager({ sinks: [sink], handleSignals: ${handleSignals} });
      setInterval(() => {}, 1000);
      console.log('"ready"');`);
    await expect.poll(() => output.stdout).toContain("ready");
    child.kill("SIGTERM");
    const { signal, stdout } = await ended;
    expect(signal).toBe("SIGTERM");
    expect(parseLines(stdout)).toEqual(printed);
  });
});
