import { expect, test } from "vitest";
import { sharedCollector, uniqueName, unusedUrl } from "../support/collector.js";
import { temporaryFolder } from "../support/files.js";
import { runScript } from "../support/processes.js";

const collector = sharedCollector();

test("the ES module and the CommonJS build share their loggers, manager, context and spans", async () => {
  const service = uniqueName();
  const { stdout, stderr } = await runScript(`
    import { createRequire } from "node:module";
    import * as imported from "@logferry/telemetry";
    const required = createRequire(process.cwd() + "/")("@logferry/telemetry");
    const log = required.makeLogger("library");
    const streaming = new required.TelemetryStreamingService({ url: "${collector.url}" });
    const telemetry = imported.startTelemetry({ serviceName: "${service}", exporters: [streaming] });
    telemetry.setLevel("library", "debug");
    imported.withContext({ user: 7 }, () => required.withSpan("work", () => log.debug("shared")));
    await telemetry.shutdown();
    console.log(required.makeLogger !== imported.makeLogger, log === imported.makeLogger("library"), streaming.stats().acknowledged);`);
  expect([stdout, stderr]).toEqual(["true true 2\n", ""]);
  expect(await collector.entries({ source_name: service })).toMatchObject([
    { message: "shared", attributes: { user: 7 }, trace_id: expect.any(String) },
  ]);
});

/** Starts telemetry 30 times as hot reload does, and waits until no more descriptors are open than after the first. */
function reload(url, service) {
  return runScript(
    `import { readdirSync } from "node:fs";
     import { setTimeout as sleep } from "node:timers/promises";
     import { makeLogger, startTelemetry } from "@logferry/telemetry";
     const descriptors = () => readdirSync("/proc/self/fd").length;
     const managers = [];
     const start = () => {
       managers.push(startTelemetry({ serviceName: "${service}", filename: "app.log", handleSignals: true, captureErrors: true, onDiagnostic() {} }));
       makeLogger("app").info("started");
     };
     start();
     await managers[0].flush({ timeoutMs: 500 });
     const first = descriptors();
     for (let n = 1; n < 30; n++) await sleep(1, start());
     await managers.at(-1).flush({ timeoutMs: 500 });
     while (descriptors() > first + 2) await sleep(20);
     await managers.pop().shutdown({ timeoutMs: 500 });
     makeLogger("app").info("handed back");
     await managers.at(-1).flush({ timeoutMs: 2000 });
     console.log(JSON.stringify(managers.at(-1).streaming.stats()));`,
    { env: { LOGFERRY_URL: url, LOGFERRY_OUTPUT_DIRECTORY: temporaryFolder() } },
  );
}

test.runIf(process.platform === "linux")("30 starts leave no more open than one, and lose nothing", async () => {
  const service = uniqueName();
  const [up, down] = await Promise.all([reload(collector.url, service), reload(await unusedUrl(), service)]);
  expect([up.stderr, down.stderr, down.code]).toEqual(["", "", 0]);
  expect(JSON.parse(up.stdout)).toEqual({ emitted: 2, acknowledged: 2, pending: 0, dropped: 0, rejected: 0 });
  expect(await collector.entries({ source_name: service })).toHaveLength(31);
});
