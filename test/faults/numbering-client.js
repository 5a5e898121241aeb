// Logs as many numbered records as each line of its input asks for, and prints how many it may count on.
import { writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { makeLogger } from "@logferry/logging";
import { startTelemetry, TelemetryStreamingService } from "@logferry/telemetry";

const { service, run, ...options } = JSON.parse(process.argv[2]);
const streaming = new TelemetryStreamingService({ ...options, flushIntervalMs: 50, heartbeatIntervalMs: 500 });
const telemetry = startTelemetry({ serviceName: service, exporters: [streaming] });
const log = makeLogger("numbers");
const LEVELS = ["info", "info", "warn", "error"];

let logged = 0;
writeSync(1, "0\n");
for await (const line of createInterface({ input: process.stdin })) {
  for (const end = logged + Number(line); logged < end; ) {
    for (const stop = Math.min(logged + 130, end); logged < stop; logged++) {
      log[LEVELS[logged % LEVELS.length]]({ run, n: logged }, "a numbered record");
    }
    // The promise under test is the strongest one: a record is safe once the turn that logged it has ended.
    await sleep(2);
    writeSync(1, `${logged}\n`);
  }
  void streaming.flush({ timeoutMs: 100 });
}
do await streaming.flush();
while (streaming.stats().pending > 0);
await telemetry.shutdown();
