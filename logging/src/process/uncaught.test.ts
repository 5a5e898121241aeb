import { join } from "node:path";
import { expect, test } from "vitest";
import { readRecords, temporaryFolder } from "../../../test/support/files.js";
import { runScript } from "../../../test/support/processes.js";

const REJECT = 'Promise.reject(new Error("boom")); setTimeout(() => console.log("alive"), 20);';

test.each([
  ["a throw", 'setTimeout(() => { throw new Error("boom"); });', [], "FATAL"],
  ["a thrown string", 'setTimeout(() => { throw "boom"; });', [], "FATAL"],
  ["a rejection", REJECT, [], "FATAL"],
  ["a rejection that a listener takes", `process.on("unhandledRejection", () => {}); ${REJECT}`, [], "ERROR"],
  ["a rejection that Node is told to ignore", REJECT, ["--unhandled-rejections=none"], "ERROR"],
])("captureErrors logs %s once, and Node ends as it does without", async (_what, source, nodeFlags, severity) => {
  const filename = join(temporaryFolder(), "app.log");
  const script = `import { LifecycleManager } from "@logferry/logging"; new LifecycleManager(); ${source}`;
  const run = (captures) =>
    runScript(script, { nodeFlags, env: { LOGFERRY_FILENAME: filename, LOGFERRY_CAPTURE_ERRORS: captures } });
  const [without, captured] = await Promise.all([run("false"), run("true")]);
  expect(captured).toEqual(without);
  expect(readRecords(filename)).toMatchObject([{ severity, logger: "process", body: "boom" }]);
});
