// A small HTTP service that logs to a collector. Start one with `npm start`, then run `node examples/service.js`.
import { once } from "node:events";
import { createServer } from "node:http";
import { makeLogger } from "@logferry/logging";
import { startTelemetry, TelemetryStreamingService } from "@logferry/telemetry";

const log = makeLogger("shop.http");
const streaming = new TelemetryStreamingService(); // LOGFERRY_URL, or http://127.0.0.1:4318
const telemetry = startTelemetry({ serviceName: "shop", serviceVersion: "1.0.0", exporters: [streaming] });

const server = createServer(({ method, url }, response) => {
  const status = { "/": 200, "/cart": 200, "/checkout": 500 }[url] ?? 404;
  if (status === 500) log.error({ err: new Error("The card gateway timed out"), url }, "Checkout failed");
  else log[status === 404 ? "warn" : "info"]({ status }, "%s %s", method, url);
  response.writeHead(status).end();
});
await once(server.listen(0, "127.0.0.1"), "listening");

// It sends itself requests, so that there is something to count.
const paths = ["/", "/", "/", "/cart", "/", "/cart", "/", "/missing", "/missing", "/checkout"];
for (let visit = 0; visit < 100; visit++)
  await fetch(`http://127.0.0.1:${server.address().port}${paths[visit % paths.length]}`);

server.close();
await telemetry.shutdown();
console.log(streaming.stats());
