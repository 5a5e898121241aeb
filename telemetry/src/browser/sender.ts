import type { BatchQueue, StoredBatch } from "../portable/batch-queue.js";
import type { ErrorBody } from "../protocol/collector-error.js";
import {
  decodeFrame,
  encodeFrame,
  Flag,
  MessageType,
  STREAM_PATH,
  SUBPROTOCOL,
  TOKEN_SUBPROTOCOL,
} from "../protocol/frame.js";
import type { SubmitResult } from "../protocol/submit.js";
import { Backoff } from "../streaming/backoff.js";

// A page cannot send pings, so a response this late is treated as a dead connection.
const RESPONSE_TIMEOUT_MS = 20_000;
const KEEPALIVE_BYTES = 60_000;
const encoder = new TextEncoder();

/** Sends a queue's sealed batches over the browser's WebSocket, and retries until each is acknowledged or rejected. */
export class BrowserSender {
  /** Called after each batch is acknowledged or rejected. */
  readonly waiters = new Set<() => void>();
  readonly #backoff = new Backoff();
  readonly #inFlight = new Map<number, StoredBatch>();
  #socket: WebSocket | undefined;
  #lastId = 0;
  /** Runs until the next connection attempt, or until a response is overdue. */
  #timer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  constructor(
    readonly url: string,
    readonly token: string | undefined,
    readonly queue: BatchQueue,
    readonly diagnose: (message: string) => void,
  ) {}

  /** Connects if there is something to send, and sends it. */
  send(): void {
    const sent = new Set(this.#inFlight.values());
    const waiting = this.queue.batches.filter((batch) => batch !== this.queue.open && !sent.has(batch));
    if (this.#closed || waiting.length === 0 || (!this.#socket && this.#timer)) return;
    this.#socket ??= this.#connect();
    this.#timer ??= setTimeout(() => this.#retry(), RESPONSE_TIMEOUT_MS);
    for (const batch of this.#socket?.readyState === WebSocket.OPEN ? waiting : []) {
      this.#inFlight.set(++this.#lastId, batch);
      this.#socket?.send(
        encodeFrame({ type: MessageType.submitTelemetry, flags: 0, correlationId: this.#lastId }, [
          encoder.encode(batch.payload),
        ]),
      );
    }
  }

  /** Sends as much as fits in keepalive requests, which outlive the page. */
  sendLast(): void {
    let room = KEEPALIVE_BYTES;
    const headers: Record<string, string> = this.token ? { authorization: `Bearer ${this.token}` } : {};
    for (const batch of this.queue.batches.toReversed()) {
      const body = encoder.encode(batch.payload);
      if (body.length > room) continue;
      room -= body.length;
      fetch(`${this.url}/api/v1/batches`, { method: "POST", keepalive: true, headers, body })
        .then(
          async (response) => response.ok && this.#settle(batch, ((await response.json()) as SubmitResult).rejected),
        )
        .catch(() => {});
    }
  }

  close(): void {
    this.#closed = true;
    this.#disconnect();
  }

  #connect(): WebSocket | undefined {
    try {
      const protocols = this.token ? [SUBPROTOCOL, TOKEN_SUBPROTOCOL + this.token] : [SUBPROTOCOL];
      const socket = new WebSocket(this.url.replace(/^http/, "ws") + STREAM_PATH, protocols);
      socket.binaryType = "arraybuffer";
      socket.onopen = () => this.send();
      socket.onclose = () => this.#retry();
      socket.onmessage = ({ data }) => this.#receive(new Uint8Array(data));
      return socket;
    } catch (error) {
      this.diagnose(`Cannot connect to ${this.url}: ${error}`);
      return undefined;
    }
  }

  #receive(message: Uint8Array): void {
    const frame = decodeFrame(message);
    const batch = frame && this.#inFlight.get(frame.correlationId);
    if (!frame || !batch) return;
    this.#inFlight.delete(frame.correlationId);
    const result: SubmitResult & ErrorBody = JSON.parse(new TextDecoder().decode(frame.payload));
    if (frame.flags & Flag.error && result.code !== "invalid" && result.code !== "too_large") {
      if (!result.retry_after_ms) this.diagnose(result.message);
      this.#retry(result.retry_after_ms);
      return;
    }
    this.#settle(batch, result.rejected ?? Array(batch.count).fill({ reason: result.message }));
    this.#backoff.reset();
    clearTimeout(this.#timer);
    this.#timer = this.#inFlight.size > 0 ? setTimeout(() => this.#retry(), RESPONSE_TIMEOUT_MS) : undefined;
  }

  #settle(batch: StoredBatch, rejected: SubmitResult["rejected"]): void {
    if (!this.queue.settle(batch, rejected)) return;
    if (rejected[0]) this.diagnose(`The collector rejected a record: ${rejected[0].reason}`);
    for (const waiter of this.waiters) waiter();
  }

  #retry(afterMs = 0): void {
    this.#disconnect();
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.send();
    }, afterMs + this.#backoff.next());
  }

  #disconnect(): void {
    clearTimeout(this.#timer);
    if (this.#socket) Object.assign(this.#socket, { onopen: null, onclose: null, onmessage: null }).close();
    this.#socket = undefined;
    this.#inFlight.clear();
  }
}
