// Calls the billing service over HTTP, in one trace. Start a collector, then run `node examples/two-services/frontend.js`.
import { fork } from "node:child_process";
import { once } from "node:events";
import {
  injectContext,
  makeLogger,
  startTelemetry,
  TelemetryStreamingService,
  withBaggage,
  withSpan,
} from "@logferry/telemetry";

const telemetry = startTelemetry({
  serviceName: "frontend",
  exporters: [new TelemetryStreamingService()],
  baggageKeys: ["customer"],
});
const log = makeLogger("checkout");

const billing = fork(new URL("billing.js", import.meta.url));
const [port] = await once(billing, "message");

const traceId = await withBaggage({ customer: "acme" }, () =>
  withSpan("checkout", async (span) => {
    log.info("Checkout started");
    const response = await fetch(`http://127.0.0.1:${port}/charge`, { method: "POST", headers: injectContext() });
    log.info({ status: response.status }, "Checkout finished");
    return span.spanContext().traceId;
  }),
);

billing.disconnect();
await Promise.all([telemetry.shutdown(), once(billing, "exit")]);
console.log(`npx logferry trace ${traceId}`);
