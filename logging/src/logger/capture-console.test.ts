import { expect, onTestFinished, test, vi } from "vitest";
import { LifecycleManager } from "../lifecycle/lifecycle-manager.js";
import { captureConsole } from "./capture-console.js";

function capturing(options) {
  const records = [];
  const logging = new LifecycleManager({ sinks: [(line) => records.push(JSON.parse(line))], ...options });
  const restore = captureConsole("legacy");
  onTestFinished(() => restore() ?? logging.shutdown());
  return { records, logging, restore };
}

test("turns console calls into records, formatted as the console would, and masked", () => {
  const { records } = capturing({ redact: ["password"] });
  console.log("%d%% of", 50, { password: "hunter2" });
  console.debug("below the level");
  console.error("failed:", new RangeError("too far"));
  expect(records).toMatchObject([
    { severity: "INFO", logger: "legacy", body: "50% of { password: '[Redacted]' }" },
    { severity: "ERROR", body: "failed: too far", attributes: { "exception.type": "RangeError" } },
  ]);
});

test("leaves the console to a sink that prints, to a program with no manager, and after it is undone", async () => {
  const original = vi.spyOn(console, "log").mockImplementation(() => {});
  const { records, logging, restore } = capturing();
  logging.addSink(() => console.log("from a sink"));
  console.log("captured");
  await logging.shutdown();
  console.log("no manager");
  restore();
  expect([records.length, original.mock.calls.flat(), console.log]).toEqual([
    1,
    ["from a sink", "no manager"],
    original,
  ]);
});
