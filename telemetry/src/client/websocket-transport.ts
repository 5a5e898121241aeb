import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { text } from "node:stream/consumers";
import { clearInterval, messageOf, setInterval } from "@logferry/logging/internal";
import type { WebSocket } from "ws";
import { ACCOUNT_MESSAGES } from "../protocol/accounts.js";
import { CollectorError } from "../protocol/collector-error.js";
import { decodeFrame, encodeFrame, Flag, STREAM_PATH, SUBPROTOCOL } from "../protocol/frame.js";
import { decodePayload } from "../protocol/layout.js";
import { untraced } from "../tracing/untraced.js";
import load from "../vendor/load.cjs";
import { createAgent } from "./agent.js";
import type { Endpoint } from "./endpoint.js";
import type { Transport, TransportEvents } from "./transport.js";
import { unreachable } from "./unreachable.js";

const HANDSHAKE_MS = 5000;

interface Waiting {
  resolve(payload: Buffer): void;
  reject(error: CollectorError): void;
}

/** One WebSocket, on which many requests can be under way. */
export class WebSocketTransport implements Transport {
  /** Whether the handshake failed in a way that plain HTTP might not, as behind a proxy that drops `Upgrade`. */
  upgradeFailed = false;
  readonly #url: string;
  readonly #endpoint: Endpoint;
  readonly #events: TransportEvents;
  readonly #socket: WebSocket;
  readonly #opened: Promise<void>;
  readonly #waiting = new Map<number, Waiting>();
  #failOpening: (reason: CollectorError) => void = () => {};
  #raw: Socket | undefined;
  #isOpen = false;
  #lastId = 0;
  #failure: CollectorError | undefined;

  constructor(url: string, endpoint: Endpoint, heartbeatMs: number, events: TransportEvents) {
    this.#url = url;
    this.#endpoint = endpoint;
    this.#events = events;
    const socket = untraced(() => this.#createSocket());
    this.#socket = socket;
    this.#opened = new Promise((resolve, reject) => {
      socket.on("open", resolve);
      this.#failOpening = reject;
    });
    socket.on("upgrade", (response) => this.#watch(response.socket, heartbeatMs));
    socket.on("unexpected-response", (_request, response) => this.#refused(response));
    socket.on("message", (message) => this.#receive(message as Buffer));
    socket.on("pong", events.received);
    socket.on("error", (error) => this.close(unreachable(url, messageOf(error))));
    socket.on("close", (code, reason) =>
      this.close(unreachable(url, reason.toString() || `the connection closed with code ${code}`)),
    );
  }

  async open(): Promise<void> {
    await this.#opened;
    this.upgradeFailed = false;
    await this.#logIn();
    this.#isOpen = true;
  }

  request(type: number, parts: readonly Uint8Array[]): Promise<Buffer> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#lastId = (this.#lastId % 0xffffffff) + 1;
    const correlationId = this.#lastId;
    return new Promise((resolve, reject) => {
      this.#waiting.set(correlationId, { resolve, reject });
      this.#corkBriefly();
      this.#socket.send(encodeFrame({ type, flags: 0, correlationId }, parts));
    });
  }

  ping(): void {
    if (this.#socket.readyState === this.#socket.OPEN) this.#socket.ping();
  }

  close(reason: CollectorError): void {
    if (this.#failure) return;
    this.#failure = reason;
    this.#socket.terminate();
    this.#failOpening(reason);
    if (this.#isOpen) this.#events.ended(reason);
    for (const { reject } of this.#waiting.values()) reject(reason);
    this.#waiting.clear();
  }

  /** Makes the frames that are sent together share a write. */
  #corkBriefly(): void {
    const raw = this.#raw;
    if (!raw || raw.writableCorked > 0) return;
    raw.cork();
    void Promise.resolve().then(() => raw.uncork());
  }

  #createSocket(): WebSocket {
    const { token, ca } = this.#endpoint;
    return new (load.websocket().WebSocket)(this.#url + STREAM_PATH, SUBPROTOCOL, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
      agent: createAgent(this.#url, { ca }),
      handshakeTimeout: HANDSHAKE_MS,
      perMessageDeflate: false,
      finishRequest: (request) => {
        request.on("socket", (raw) => raw.unref());
        // Once the request is sent, whatever rejects it is reachable, and may still accept plain HTTP.
        request.end(() => (this.upgradeFailed = true));
      },
    });
  }

  async #logIn(): Promise<void> {
    const { login } = this.#endpoint;
    if (!login) return;
    const { type, request, response } = ACCOUNT_MESSAGES.login;
    const result = decodePayload(response, await this.request(type, [request.write(login)]));
    if (!result.success) throw new CollectorError("unauthenticated", result.message);
  }

  #receive(message: Buffer): void {
    this.#events.received();
    const frame = decodeFrame(message);
    if (frame?.correlationId === 0) this.#events.notification(frame.type, frame.payload as Buffer);
    const waiting = frame && this.#waiting.get(frame.correlationId);
    if (!frame || !waiting) return;
    this.#waiting.delete(frame.correlationId);
    const payload = frame.payload as Buffer;
    if ((frame.flags & Flag.error) === 0) waiting.resolve(payload);
    else
      waiting.reject(CollectorError.parse(payload.toString(), unreachable(this.#url, "it sent an unreadable error")));
  }

  async #refused(response: IncomingMessage): Promise<void> {
    const body = await text(response).catch(() => "");
    const fallbackError = unreachable(this.#url, `it responded with HTTP status ${response.statusCode}`);
    const reason = CollectorError.parse(body, fallbackError);
    // A collector that gets no `Upgrade` header returns not_found. Its other errors would apply to HTTP too.
    this.upgradeFailed = reason === fallbackError || reason.code === "not_found";
    this.close(reason);
  }

  /** Pings after one silent interval, and gives up after a second. */
  #watch(raw: Socket, heartbeatMs: number): void {
    this.#raw = raw;
    let bytesRead = -1;
    let pinged = false;
    const timer = setInterval(() => {
      const silent = raw.bytesRead === bytesRead;
      bytesRead = raw.bytesRead;
      if (silent && pinged) this.close(unreachable(this.#url, "it stopped answering"));
      else if (silent) this.ping();
      pinged = silent;
    }, heartbeatMs).unref();
    raw.on("close", () => clearInterval(timer));
  }
}
