import * as fs from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { range, readRecords, temporaryFolder } from "../../../test/support/files.js";
import { runScript, scriptArguments, start } from "../../../test/support/processes.js";
import { FileSink } from "../index.js";
import { useDiagnosticHandler } from "../lifecycle/diagnostics.js";

vi.mock("node:fs", async (original) => {
  const real = await original();
  return { ...real, renameSync: vi.fn(real.renameSync), unlinkSync: vi.fn(real.unlinkSync) };
});

const line = (n) => `${JSON.stringify({ n, text: "日本語😀" })}\n`;
const recordsIn = (folder) =>
  fs
    .readdirSync(folder)
    .sort()
    .flatMap((file) => readRecords(join(folder, file)));

function write(path, options, numbers) {
  const sink = new FileSink(path, options);
  for (const n of numbers) sink.write(line(n));
  sink.shutdown();
}

function diagnostics() {
  const messages = [];
  useDiagnosticHandler((message) => messages.push(message));
  onTestFinished(() => useDiagnosticHandler(undefined));
  return messages;
}

test("writes by the end of the turn, without a flush", async () => {
  const path = join(temporaryFolder(), "new/folder/app.log");
  new FileSink(path).write(line(1));
  await new Promise(setImmediate);
  expect(readRecords(path)).toHaveLength(1);
});

test("rotates by size, keeping every line whole and in order", () => {
  const folder = temporaryFolder();
  write(join(folder, "app.log"), { maxFileBytes: 10_000, maxFiles: 100 }, range(5000));
  const sizes = fs.readdirSync(folder).map((file) => fs.statSync(join(folder, file)).size);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(10_000);
  expect(recordsIn(folder).map((record) => record.n)).toEqual(range(5000));
});

test.each([
  [true, 2],
  [false, 1],
])("with rotateDaily %s, yesterday's file and today's record make %i files", (rotateDaily, files) => {
  const folder = temporaryFolder();
  const path = join(folder, "app.log");
  write(path, {}, [0]);
  fs.utimesSync(path, new Date(), new Date(Date.now() - 86_400_000));
  write(path, { rotateDaily }, [1]);
  expect(fs.readdirSync(folder)).toHaveLength(files);
});

test("holds the limit on old files across ten restarts, and spares other files", () => {
  const folder = temporaryFolder();
  fs.writeFileSync(join(folder, "app.audit.log"), "");
  for (const run of range(10)) write(join(folder, "app.log"), { maxFileBytes: 40, maxFiles: 3 }, [run]);
  expect(recordsIn(folder).map((record) => record.n)).toEqual([6, 7, 8, 9]);
  expect(fs.readdirSync(folder)).toContain("app.audit.log");
});

test("counts the files of ended processes as old when the name has the process id", async () => {
  const folder = temporaryFolder();
  const options = { filename: "app.log", outputDirectory: folder, includePid: true, maxFiles: 1 };
  for (const run of range(4)) {
    await runScript(`import { LifecycleManager, makeLogger } from "@logferry/logging";
      new LifecycleManager(${JSON.stringify(options)}); makeLogger("a").info("${run}");`);
  }
  expect(fs.readdirSync(folder)).toEqual(Array(2).fill(expect.stringMatching(/^app\.\d+\.log$/)));
  expect(
    recordsIn(folder)
      .map((record) => record.body)
      .sort(),
  ).toEqual(["2", "3"]);
});

test.each([
  ["a rename", fs.renameSync],
  ["a delete", fs.unlinkSync],
])("loses nothing and warns once while %s fails", (_name, step) => {
  const [folder, messages] = [temporaryFolder(), diagnostics()];
  onTestFinished(() => step.mockReset());
  step.mockImplementation(() => {
    throw new Error("EBUSY");
  });
  write(join(folder, "app.log"), { maxFileBytes: 20_000, maxFiles: 1 }, range(9000));
  expect(recordsIn(folder).map((record) => record.n)).toEqual(range(9000));
  expect(messages).toEqual([expect.stringContaining("EBUSY")]);
});

test("starts on a new line after a torn one, and follows a file that was moved away", () => {
  const path = join(temporaryFolder(), "app.log");
  fs.writeFileSync(path, '{"torn":');
  const sink = new FileSink(path);
  sink.write(line(1));
  sink.flushSync();
  fs.renameSync(path, `${path}.1`);
  sink.write(line(2));
  sink.shutdown();
  expect(fs.readFileSync(`${path}.1`, "utf8")).toBe(`{"torn":\n${line(1)}`);
  expect(fs.readFileSync(path, "utf8")).toBe(line(2));
});

test("lets several processes share one rotating file", async () => {
  const folder = temporaryFolder();
  const options = { filename: join(folder, "app.log"), maxFileBytes: 100_000, maxFiles: 1000 };
  const script = (name) => `import { LifecycleManager, makeLogger } from "@logferry/logging";
    new LifecycleManager(${JSON.stringify(options)});
    for (let n = 0; n < 10000; n++) makeLogger("a").info("${name} 日本語 " + n);`;
  await Promise.all(range(4).map((name) => runScript(script(name))));
  const bodies = recordsIn(folder).map((record) => record.body);
  expect([bodies.length, new Set(bodies).size]).toEqual([40_000, 40_000]);
});

test("leaves no torn line on a full disk, and reports exactly what it lost", async () => {
  const filename = join(temporaryFolder(), "app.log");
  const source = `import { LifecycleManager, makeLogger } from "@logferry/logging";
    new LifecycleManager(${JSON.stringify({ filename })});
    for (let n = 0; n < 5000; n++) makeLogger("a").info("日本語😀");`;
  // A file size limit gives a short write and then errors, as a full disk does.
  const limited = ["-c", 'ulimit -f 200; exec "$@"', "sh", process.execPath, ...scriptArguments(source)];
  const { code, stderr } = await start("sh", limited).ended;
  expect(code).toBe(0);
  const lost = Number(/(\d+) records were not written/.exec(stderr)[1]);
  expect(readRecords(filename).length + lost).toBe(5000);
});
