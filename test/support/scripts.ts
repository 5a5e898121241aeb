import { runScript, startScript } from "./processes.js";

/** The source of an application that streams to a collector, with `log`, `streaming` and `telemetry` in scope. */
export function application({ service, ...streaming }, body, options = {}) {
  return `
    import { makeLogger } from "@logferry/logging";
    import { startTelemetry, TelemetryStreamingService } from "@logferry/telemetry";
    const log = makeLogger("app");
    const streaming = new TelemetryStreamingService(${JSON.stringify(streaming)});
    const telemetry = startTelemetry({ serviceName: "${service}", exporters: [streaming], ...${JSON.stringify(options)} });
    const report = (value = streaming.stats()) => console.log(JSON.stringify(value));
    ${body}`;
}

/** Runs an application to its end. `reported` is the last value that it passed to `report`. */
export async function runApplication(settings, body, { logging, ...options } = {}) {
  const result = await runScript(application(settings, body, logging), options);
  return { ...result, reported: JSON.parse(result.stdout.trim().split("\n").at(-1) || "null") };
}

export function startApplication(settings, body, { logging, ...options } = {}) {
  return startScript(application(settings, body, logging), options);
}
