// One simulated service, in its own process. It sends its port to its parent, and receives the other services' ports.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import {
  injectContext,
  makeLogger,
  makeMeter,
  startTelemetry,
  TelemetryStreamingService,
  withSpan,
} from "@logferry/telemetry";
import { SpanKind } from "@opentelemetry/api";
import { historyOf } from "./history.js";
import { type Call, SHOP } from "./shop.js";

// The demo waits until its history is stored, which on a busy machine takes longer than the default flush timeout.
const HISTORY_TIMEOUT_MS = 120_000;

const [serviceName = "", url] = process.argv.slice(2);
const streaming = new TelemetryStreamingService({ url, spoolDirectory: false, flushIntervalMs: 500 });
const telemetry = startTelemetry({
  serviceName,
  serviceVersion: "1.4.2",
  exporters: [streaming],
  flightRecorder: true,
  baggageKeys: ["user.id", "plan"],
});
const log = makeLogger("http");
const meter = makeMeter("shop");
const requests = meter.createCounter("http.server.requests", { description: "Requests that were handled" });
const durations = meter.createHistogram("http.server.duration", {
  description: "How long a request takes",
  unit: "ms",
});
meter
  .createObservableGauge("process.memory.usage", { description: "Resident memory", unit: "MB" })
  .addCallback((gauge) => gauge.observe(process.memoryUsage.rss() / 2 ** 20));

const call: Call = async (service, route) => {
  const response = await fetch(`http://127.0.0.1:${(await ports)[service]}${route}`, {
    method: "POST",
    headers: injectContext(),
  });
  await response.arrayBuffer();
  if (!response.ok) throw new Error(`${service} returned status ${response.status}`);
};

const server = createServer(async ({ url: route = "", headers }, response) => {
  const startedAt = performance.now();
  const handle = async () => {
    try {
      await SHOP[serviceName]?.[route]?.(call);
      const duration_ms = Math.round(performance.now() - startedAt);
      log.info({ route, status: 200, duration_ms }, "POST %s completed in %d ms", route, duration_ms);
    } catch (err) {
      log.error({ err, route, status: 502 }, "POST %s failed", route);
      throw err;
    }
  };
  const status = await withSpan(`POST ${route}`, handle, {
    headers,
    kind: SpanKind.SERVER,
    attributes: { "http.route": route },
  }).then(
    () => 200,
    () => 502,
  );
  requests.add(1, { route, status });
  durations.record(performance.now() - startedAt, { route });
  response.writeHead(status).end();
});

process.on("disconnect", () => process.exit());
const ports = once(process, "message").then(([all]) => all as Record<string, number>);
for (const record of historyOf(serviceName)) streaming.exportRecord(record);
await Promise.all([
  telemetry.flush({ timeoutMs: HISTORY_TIMEOUT_MS }),
  once(server.listen(0, "127.0.0.1"), "listening"),
]);
process.send?.((server.address() as AddressInfo).port);

if (serviceName === "storefront") {
  await ports;
  setInterval(
    () => Math.random() < 0.5 && call("storefront", Math.random() < 0.5 ? "/search" : "/checkout").catch(() => {}),
    300,
  );
}
