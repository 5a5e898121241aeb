import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Endpoint } from "../client/endpoint.js";
import type { SubmitResult } from "../protocol/submit.js";

/** The code of blocking-sender-worker.ts with all that it imports. As text, it goes wherever a bundler takes this file. */
declare const BLOCKING_SENDER_WORKER: string;

/** What the worker is started with. */
export interface SenderWorkerData {
  readonly endpoint: Endpoint;
  /** Carries each payload to the worker, and returns its result, or undefined for a failure. */
  readonly port: MessagePort;
  /** The worker sets its one item to 1 after each response. */
  readonly responded: Int32Array;
}

/** Sends batches while this thread's event loop is stopped, as it is at exit. A worker thread makes the requests. */
export class BlockingSender {
  readonly #port: MessagePort;
  readonly #responded = new Int32Array(new SharedArrayBuffer(4));

  /** Throws where there can be no worker. */
  constructor(endpoint: Endpoint) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    const workerData: SenderWorkerData = { endpoint, port: port2, responded: this.#responded };
    // The worker must not load what the application preloads, such as Logferry itself.
    const { NODE_OPTIONS: _, ...env } = process.env;
    new Worker(BLOCKING_SENDER_WORKER, { eval: true, workerData, transferList: [port2], execArgv: [], env }).unref();
  }

  /** The collector's acknowledgement, or undefined if none came in time. After that, this must not be used again. */
  send(payload: readonly Buffer[], timeoutMs: number): SubmitResult | undefined {
    Atomics.store(this.#responded, 0, 0);
    this.#port.postMessage(Buffer.concat(payload));
    Atomics.wait(this.#responded, 0, 0, timeoutMs);
    return receiveMessageOnPort(this.#port)?.message;
  }
}
