// The thread behind a BlockingSender.
import { workerData } from "node:worker_threads";
import { failingOver, inTurn } from "../client/failover.js";
import { HttpTransport } from "../client/http-transport.js";
import { MessageType } from "../protocol/frame.js";
import type { SubmitResult } from "../protocol/submit.js";
import type { SenderWorkerData } from "./blocking-sender.js";

const { endpoint, port, answered } = workerData as SenderWorkerData;
const urls = inTurn(endpoint);
const transports = new Map<string, HttpTransport>();

async function submit(url: string, payload: Uint8Array): Promise<SubmitResult> {
  let transport = transports.get(url);
  if (!transport) {
    transport = new HttpTransport(url, endpoint, { heard() {}, ended() {} });
    transports.set(url, transport);
    await transport.open();
  }
  return JSON.parse(String(await transport.request(MessageType.submitTelemetry, [payload])));
}

port.on("message", async (payload: Uint8Array) => {
  port.postMessage(await failingOver(urls, (url) => submit(url, payload)).catch(() => undefined));
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});
