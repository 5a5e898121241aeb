import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { LifecycleManager, makeLogger } from "./index.js";
import { recordLogs } from "./testing.js";

const log = makeLogger("app");

test.concurrent.each([1, 2, 3])("gives concurrent test %d its own records, at every level", async (n) => {
  const records = await recordLogs(async () => {
    log.trace({ n }, "first");
    await sleep(10 * n);
    log.error({ n }, "second");
  });
  expect(records).toMatchObject([
    { severity: "TRACE", attributes: { n } },
    { severity: "ERROR", attributes: { n } },
  ]);
});

test("follows a manager that the work starts, which gets the records too", async () => {
  const lines = [];
  const records = await recordLogs(async () => {
    const manager = new LifecycleManager({ sinks: [(line) => lines.push(line)], redact: ["password"] });
    log.debug("below the level");
    log.info({ password: "secret" }, "kept");
    await manager.shutdown();
  });
  expect(records).toMatchObject([{ body: "kept", attributes: { password: "[Redacted]" } }]);
  expect(lines).toHaveLength(1);
});

test("passes a failure on, shows its records to the work, and leaves the loggers silent", async () => {
  let seen = [];
  const failing = recordLogs((records) => {
    seen = records;
    log.warn("about to fail");
    throw new Error("failed");
  });
  await expect(failing).rejects.toThrow("failed");
  expect([seen.length, log.level]).toEqual([1, "silent"]);
});
