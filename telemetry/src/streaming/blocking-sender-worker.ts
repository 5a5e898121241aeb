// The thread behind a BlockingSender.
import { workerData } from "node:worker_threads";
import { failingOver, inTurn } from "../client/failover.js";
import { HttpTransport } from "../client/http-transport.js";
import { MessageType } from "../protocol/frame.js";
import type { SubmitResult } from "../protocol/submit.js";
import type { SenderWorkerData } from "./blocking-sender.js";

// Short enough to leave time for a direct connection.
const TUNNEL_TIMEOUT_MS = 1000;

const { endpoint, port, responded } = workerData as SenderWorkerData;
// Each address twice, since a second attempt bypasses a proxy that closed the first attempt's tunnel.
const urls = [...inTurn(endpoint), ...endpoint.urls];
const transports = new Map<string, HttpTransport>();

async function submit(url: string, payload: Uint8Array): Promise<SubmitResult> {
  let transport = transports.get(url);
  if (!transport) {
    transport = new HttpTransport(url, endpoint, { received() {}, ended() {} }, TUNNEL_TIMEOUT_MS);
    await transport.open();
    transports.set(url, transport);
  }
  return JSON.parse(String(await transport.request(MessageType.submitTelemetry, [payload])));
}

port.on("message", async (payload: Uint8Array) => {
  port.postMessage(await failingOver(urls, (url) => submit(url, payload)).catch(() => undefined));
  Atomics.store(responded, 0, 1);
  Atomics.notify(responded, 0);
});
