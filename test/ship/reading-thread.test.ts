// A worker thread can load only compiled code, so these use the build.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { BadRecord } from "../../collector/dist/formats/parsed-record.js";
import { readInThread } from "../../collector/dist/inputs/long-records/reading-thread.js";
import { runInSlices } from "../../collector/dist/load/time-slices.js";
import { checkout, temporaryFolder } from "../support/files.js";
import { runScript } from "../support/processes.js";

const built = (path) => pathToFileURL(join(checkout, "collector/dist", path)).href;

const READERS = `
  import { resourceLimits, threadId } from "node:worker_threads";
  import { BadRecord } from "${built("formats/parsed-record.js")}";
  export const echo = (sent, context) => [sent.toString(), context];
  export const describeThread = () => ({ threadId, ...resourceLimits });
  export const reject = (sent) => new BadRecord(sent);
  export const fail = (sent) => { throw new RangeError(sent); };
  export const crash = () => process.exit(3);`;

function readersUrl() {
  const path = join(temporaryFolder(), "readers.mjs");
  writeFileSync(path, READERS);
  return pathToFileURL(path).href;
}

/** Returns a function that calls one of `READERS` in the thread. */
function threadCaller() {
  const url = readersUrl();
  return (name, sent = "", context = undefined) => runInSlices(readInThread(url, { name }, sent, context));
}

test("passes only a record's own bytes and its context to a thread with a small young generation", async () => {
  const call = threadCaller();
  expect(await call("echo", Buffer.from("abcdef").subarray(2, 4), { line: 7 })).toEqual(["cd", { line: 7 }]);
  expect(await call("describeThread")).toMatchObject({ maxYoungGenerationSizeMb: 8 });
});

test("returns a rejection as a BadRecord and rethrows an error, and keeps its thread through both", async () => {
  const call = threadCaller();
  const before = await call("describeThread");
  const rejection = await call("reject", "too deep");
  expect([rejection instanceof BadRecord, rejection.message]).toEqual([true, "too deep"]);
  await expect(call("fail", "broken")).rejects.toMatchObject({ name: "RangeError", message: "broken" });
  expect(await call("describeThread")).toEqual(before);
});

test("fails the tasks that a crashed thread had, and starts another thread for the next", async () => {
  const call = threadCaller();
  const outcomes = await Promise.allSettled([call("crash"), call("echo"), call("echo")]);
  expect(outcomes.map(({ status }) => status)).toEqual(["rejected", "rejected", "rejected"]);
  expect(await call("echo", "again", 1)).toEqual(["again", 1]);
});

test("ends its thread after 30 idle seconds", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const call = threadCaller();
  const threadAfter = async (idleMs) => {
    vi.advanceTimersByTime(idleMs);
    return (await call("describeThread")).threadId;
  };
  const first = await threadAfter(0);
  expect([await threadAfter(29_999), await threadAfter(29_999)]).toEqual([first, first]);
  expect(await threadAfter(30_000)).toBeGreaterThan(first);
});

test("loads Piscina on first use, and keeps the process alive only while a task runs", async () => {
  const result = await runScript(`
    import { createRequire } from "node:module";
    import { readInThread } from "${built("inputs/long-records/reading-thread.js")}";
    import { runInSlices } from "${built("load/time-slices.js")}";
    const isLoaded = () => Object.keys(createRequire(process.cwd() + "/").cache).some((path) => path.includes("piscina"));
    const wasLoaded = isLoaded();
    const [text] = await runInSlices(readInThread("${readersUrl()}", { name: "echo" }, "read"));
    console.log(wasLoaded, isLoaded(), text);
    setTimeout(() => console.log("kept alive"), 20_000).unref();`);
  expect(result).toMatchObject({ code: 0, stdout: "false true read\n", stderr: "" });
});
