import type { IncomingMessage, Server } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { CollectorError } from "@logferry/telemetry";
import { STREAM_PATH, SUBPROTOCOL } from "@logferry/telemetry/internal";
import { WebSocketServer } from "ws";
import { LIMITS } from "../limits/limits.js";
import { type Authenticator, subprotocolsOf } from "./authenticator.js";
import { failureOf } from "./failure.js";
import type { FrameHandlers } from "./frames/frame-handler.js";
import { sendSocketError } from "./socket-errors.js";
import { Stream, type StreamServices } from "./stream.js";

// Shorter than a client's own timeout (two of its heartbeats), and long enough for a client whose event loop is busy.
const HEARTBEAT_MS = 20_000;
const GOING_AWAY = 1001;
const CLOSE_GRACE_MS = 1000;

/** Accepts WebSocket connections on an HTTP server's port. */
export class StreamServer {
  readonly #handlers: FrameHandlers;
  readonly #services: StreamServices;
  readonly #authenticator: Authenticator;
  readonly #maxStreams: number;
  readonly #streams = new Set<Stream>();
  readonly #server = new WebSocketServer({
    noServer: true,
    maxPayload: LIMITS.frameBytes,
    // Handle one message per connection in each turn of the event loop: a single read can contain 100,000 tiny ones.
    allowSynchronousEvents: false,
    handleProtocols: () => SUBPROTOCOL,
  });
  readonly #heartbeat = setInterval(() => {
    for (const stream of this.#streams) stream.heartbeat();
  }, HEARTBEAT_MS).unref();

  constructor(
    http: Server,
    handlers: FrameHandlers,
    services: StreamServices,
    authenticator: Authenticator,
    maxStreams: number,
  ) {
    this.#handlers = handlers;
    this.#authenticator = authenticator;
    this.#services = services;
    this.#maxStreams = maxStreams;
    services.metrics.observe("logferry_streams", "Open WebSocket connections.", () => this.#streams.size);
    http.on("upgrade", (request, socket, head) => this.#upgrade(request, socket as Socket, head));
  }

  /** Sends every client a close frame, and waits briefly for the closing handshakes. */
  async close(): Promise<void> {
    clearInterval(this.#heartbeat);
    const closed = new Promise((resolve) => this.#server.close(resolve));
    for (const stream of this.#streams) stream.close(GOING_AWAY, "it is stopping");
    await Promise.race([closed, sleep(CLOSE_GRACE_MS, undefined, { ref: false })]);
    for (const socket of this.#server.clients) socket.terminate();
  }

  async #upgrade(request: IncomingMessage, raw: Socket, head: Buffer): Promise<void> {
    raw.on("error", () => {});
    try {
      const caller = await this.#authenticator.identify(request);
      this.#checkUpgrade(request);
      this.#server.handleUpgrade(request, raw, head, (socket) => {
        const stream = new Stream(socket, raw, caller, this.#handlers, this.#services);
        this.#streams.add(stream);
        socket.on("close", () => this.#streams.delete(stream));
      });
    } catch (error) {
      sendSocketError(raw, failureOf(error, this.#services.metrics));
    }
  }

  #checkUpgrade({ url = "", headers }: IncomingMessage): void {
    if (url.split("?")[0] !== STREAM_PATH) throw new CollectorError("not_found", `The WebSocket is at ${STREAM_PATH}.`);
    if (!subprotocolsOf(headers).includes(SUBPROTOCOL)) {
      throw new CollectorError("invalid", `Ask for the subprotocol ${SUBPROTOCOL}.`);
    }
    if (this.#streams.size >= this.#maxStreams) {
      const message = `The collector has reached its limit of ${this.#maxStreams} connections (--max-connections).`;
      throw new CollectorError("unavailable", message, { retryAfterMs: 5000 });
    }
  }
}
