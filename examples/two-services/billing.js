// The service that frontend.js starts and calls.
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { makeLogger, makeMeter, startTelemetry, TelemetryStreamingService, withSpan } from "@logferry/telemetry";

const telemetry = startTelemetry({
  serviceName: "billing",
  exporters: [new TelemetryStreamingService()],
  baggageKeys: ["customer"],
});
const log = makeLogger("billing.card");
const charges = makeMeter("billing").createCounter("charges");

async function charge() {
  await withSpan("card gateway", () => sleep(20));
  charges.add(1);
  log.info({ amount: 42 }, "Card charged");
}

const server = createServer(async ({ headers }, response) => {
  await withSpan("POST /charge", charge, { headers });
  response.end();
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));

process.on("disconnect", () => {
  server.close();
  telemetry.shutdown();
});
