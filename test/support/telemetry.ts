import { startTelemetry, TelemetryStreamingService } from "@logferry/telemetry";
import { onTestFinished } from "vitest";
import { uniqueName } from "./collector.js";
import { temporaryFolder } from "./files.js";
import { startProxy } from "./proxy.js";

/** Telemetry in this process, until the test ends. `records` and `diagnostics` fill as it runs. */
export function telemetryWith({ exporters = [], ...options } = {}) {
  const [records, diagnostics] = [[], []];
  const telemetry = startTelemetry({
    exporters: [...exporters, (record) => records.push(record)],
    onDiagnostic: (message) => diagnostics.push(message),
    ...options,
  });
  onTestFinished(() => telemetry.shutdown({ timeoutMs: 100 }));
  return { telemetry, records, diagnostics };
}

/** Telemetry that streams under a service name of its own, which `filter` selects. */
export function streamingTo(url, streamingOptions, options) {
  const [service, spoolDirectory] = [uniqueName(), temporaryFolder()];
  const streaming = new TelemetryStreamingService({ url, spoolDirectory, ...streamingOptions });
  const started = telemetryWith({ serviceName: service, exporters: [streaming], ...options });
  return { ...started, streaming, service, spoolDirectory, filter: { source_name: service } };
}

/** A proxy that closes when the test ends. */
export async function proxyTo(target) {
  const proxy = await startProxy(target);
  onTestFinished(() => proxy.close());
  return proxy;
}
