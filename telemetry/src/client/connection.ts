import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { text } from "node:stream/consumers";
import { messageOf } from "@logferry/logging/internal";
import { WebSocket } from "ws";
import { ACCOUNT_MESSAGES } from "../protocol/accounts.js";
import { CollectorError } from "../protocol/collector-error.js";
import { decodeFrame, encodeFrame, Flag, STREAM_PATH, SUBPROTOCOL } from "../protocol/frame.js";
import { decodePayload } from "../protocol/layout.js";
import { type Endpoint, unreachable } from "./endpoint.js";

/** How long a connection may be silent before it is asked for a sign of life. */
export const DEFAULT_HEARTBEAT_MS = 15_000;

const HANDSHAKE_MS = 5000;

/** One WebSocket to a collector, on which many requests can be under way. It never keeps the process alive. */
export class Connection {
  /** Resolves to true when requests can be sent, or to false if the connection ended first. */
  readonly opened: Promise<boolean>;
  /** Resolves to the reason when the connection has ended. */
  readonly closed: Promise<CollectorError>;
  /** Receives the frames that the collector sends unasked. */
  onNotice: (type: number, payload: Buffer) => void = () => {};
  readonly url: string;
  readonly #socket: WebSocket;
  readonly #waiting = new Map<number, { resolve(payload: Buffer): void; reject(error: CollectorError): void }>();
  #admitted = false;
  #lastId = 0;
  #failure: CollectorError | undefined;

  constructor(url: string, endpoint: Endpoint, heartbeatMs = DEFAULT_HEARTBEAT_MS) {
    this.url = url;
    const socket = new WebSocket(url + STREAM_PATH, SUBPROTOCOL, {
      headers: endpoint.token ? { authorization: `Bearer ${endpoint.token}` } : {},
      ca: endpoint.ca,
      handshakeTimeout: HANDSHAKE_MS,
      perMessageDeflate: false,
      finishRequest: (request) => request.on("socket", (raw) => raw.unref()).end(),
    });
    this.#socket = socket;
    socket.on("upgrade", (response) => this.#watch(response.socket, heartbeatMs));
    socket.on("unexpected-response", (_request, response) => this.#refused(response));
    socket.on("message", (message) => this.#receive(message as Buffer));
    socket.on("error", (error) => this.close(this.#unreachable(messageOf(error))));
    this.opened = new Promise((resolve) =>
      socket.on("open", () => resolve(this.#logIn(endpoint))).on("close", () => resolve(false)),
    );
    this.closed = new Promise((resolve) => {
      socket.on("close", (code, reason) => {
        this.#failure ??= this.#unreachable(reason.toString() || `the connection closed with code ${code}`);
        for (const { reject } of this.#waiting.values()) reject(this.#failure);
        this.#waiting.clear();
        resolve(this.#failure);
      });
    });
  }

  /** Whether requests can be sent. */
  get isOpen(): boolean {
    return this.#admitted && this.#socket.readyState === WebSocket.OPEN;
  }

  /** Sends a frame, and resolves to the payload of its response. Rejects with a {@link CollectorError}. */
  async request(type: number, parts: readonly Uint8Array[]): Promise<Buffer> {
    if (!this.isOpen && !((await this.opened) && this.isOpen)) throw await this.closed;
    return this.#ask(type, parts);
  }

  #ask(type: number, parts: readonly Uint8Array[]): Promise<Buffer> {
    this.#lastId = (this.#lastId % 0xffffffff) + 1;
    const correlationId = this.#lastId;
    return new Promise((resolve, reject) => {
      this.#waiting.set(correlationId, { resolve, reject });
      this.#socket.send(encodeFrame({ type, flags: 0, correlationId }, parts));
    });
  }

  /** Ends the connection at once. Requests under way fail with the reason. */
  close(reason = this.#unreachable("the client closed the connection")): void {
    this.#failure ??= reason;
    this.#socket.terminate();
  }

  async #logIn({ login }: Endpoint): Promise<boolean> {
    const { type, request, response } = ACCOUNT_MESSAGES.login;
    try {
      const answer = login && decodePayload(response, await this.#ask(type, [request.write(login)]));
      if (answer?.success === false) throw new CollectorError("unauthenticated", answer.message);
      this.#admitted = true;
    } catch (error) {
      this.close(error as CollectorError);
    }
    return this.#admitted;
  }

  #receive(message: Buffer): void {
    const frame = decodeFrame(message);
    if (frame?.correlationId === 0) this.onNotice(frame.type, frame.payload as Buffer);
    const waiting = frame && this.#waiting.get(frame.correlationId);
    if (!frame || !waiting) return;
    this.#waiting.delete(frame.correlationId);
    const payload = frame.payload as Buffer;
    if ((frame.flags & Flag.error) === 0) waiting.resolve(payload);
    else waiting.reject(CollectorError.parse(payload.toString(), this.#unreachable("it sent an unreadable error")));
  }

  async #refused(response: IncomingMessage): Promise<void> {
    const body = await text(response).catch(() => "");
    this.close(CollectorError.parse(body, this.#unreachable(`it answered with HTTP status ${response.statusCode}`)));
  }

  /** Pings after one silent interval, and gives up after a second. */
  #watch(raw: Socket, heartbeatMs: number): void {
    let bytesRead = -1;
    let pinged = false;
    const timer = setInterval(() => {
      const silent = raw.bytesRead === bytesRead;
      bytesRead = raw.bytesRead;
      if (silent && pinged) this.close(this.#unreachable("it stopped answering"));
      else if (silent && this.#socket.readyState === WebSocket.OPEN) this.#socket.ping();
      pinged = silent;
    }, heartbeatMs).unref();
    this.#socket.on("close", () => clearInterval(timer));
  }

  #unreachable(why: string): CollectorError {
    return unreachable(this.url, why);
  }
}
