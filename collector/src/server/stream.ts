import type { Socket } from "node:net";
import { CollectorError } from "@logferry/telemetry";
import {
  decodeFrame,
  encodeFrame,
  Flag,
  type Frame,
  MessageType,
  POLICY_VIOLATION,
} from "@logferry/telemetry/internal";
import type { WebSocket } from "ws";
import type { Caller } from "../access/caller.js";
import type { Services } from "../services/services.js";
import { failureOf } from "./failure.js";
import type { FrameHandlers, Peer } from "./frames/frame-handler.js";
import { StreamAccess } from "./stream-access.js";

const PROTOCOL_ERROR = 1002;
const UNSUPPORTED_DATA = 1003;
// Enough for a few full pages. A client that requests more without reading them is disconnected.
const MAX_UNSENT_BYTES = 64 * 2 ** 20;

/** What a WebSocket uses apart from its frames' handlers. */
export type StreamServices = Pick<Services, "capacity" | "clients" | "credentialCheck" | "logins" | "metrics">;

/** One client's WebSocket. Each response is sent when it is ready, so responses may be out of order. */
export class Stream implements Peer {
  readonly #socket: WebSocket;
  readonly #raw: Socket;
  readonly #services: StreamServices;
  readonly #handlers: FrameHandlers;
  readonly #access: StreamAccess;
  #pendingResponses = 0;
  #deferred = 0;
  /** Why the connection will close once the pending responses have been sent. */
  #closeReason: string | undefined;
  #corked = false;
  #bytesAtLastHeartbeat = -1;

  constructor(socket: WebSocket, raw: Socket, caller: Caller, handlers: FrameHandlers, services: StreamServices) {
    this.#handlers = handlers;
    this.#socket = socket;
    this.#raw = raw;
    this.#services = services;
    this.#access = new StreamAccess(services, caller, {
      onCallerChange: () => services.clients.remove(this),
      end: (reason) => {
        this.#closeReason = reason;
        this.#closeIfDue();
      },
    });
    // After a malformed or oversized message, ws closes the connection itself, with the right code.
    socket.on("error", () => {});
    socket.on("message", (message, isBinary) => this.#receive(message as Buffer, isBinary));
    socket.on("close", () => this.#access.close());
  }

  logIn(secret: string): Promise<void> {
    return this.#access.logIn(secret);
  }

  notify(type: number, notification: object): void {
    this.#send(encodeFrame({ type, flags: 0, correlationId: 0 }, [Buffer.from(JSON.stringify(notification))]));
  }

  /**
   * Terminates a silent connection, and pings any other. The ping also shows a paused client that the collector is
   * alive.
   */
  heartbeat(): void {
    const silent = this.#raw.bytesRead === this.#bytesAtLastHeartbeat;
    this.#bytesAtLastHeartbeat = this.#raw.bytesRead;
    if (silent && !this.#socket.isPaused) this.#socket.terminate();
    else this.#socket.ping();
  }

  /** Closes gracefully, after the responses that are already written. */
  close(code: number, reason: string): void {
    this.#socket.resume();
    this.#socket.close(code, reason);
  }

  #receive(message: Buffer, isBinary: boolean): void {
    if (this.#socket.readyState !== this.#socket.OPEN || this.#closeReason) return;
    const frame = decodeFrame(message);
    if (!isBinary) this.close(UNSUPPORTED_DATA, "a frame must be a binary message");
    else if (!frame) this.close(PROTOCOL_ERROR, "a frame must start with an 8-byte header");
    else this.#respondOrDefer(frame);
  }

  /** Applies back-pressure by pausing the socket: TCP then blocks the client, whose records wait in its spool. */
  #respondOrDefer(frame: Frame): void {
    const start = () => {
      if (--this.#deferred === 0) this.#socket.resume();
      this.#respond(frame);
    };
    if (frame.type === MessageType.submitTelemetry && this.#services.capacity.defer(frame.payload.length, start)) {
      this.#deferred++;
      this.#socket.pause();
    } else this.#respond(frame);
  }

  /** `#reply` holds no reference to the frame, so a batch's bytes can be freed before its commit. */
  #respond(frame: Frame): void {
    this.#pendingResponses++;
    void this.#reply((frame.type + 1) & 0xffff, frame.correlationId, this.#handle(frame));
  }

  async #handle({ type, flags, payload }: Frame): Promise<Uint8Array> {
    const handler = this.#handlers.get(type);
    if (!handler) throw new CollectorError("not_found", `There is no request of type 0x${type.toString(16)}.`);
    if (flags !== 0) throw new CollectorError("invalid", `The flags 0x${flags.toString(16)} are not known.`);
    return handler({ caller: this.#access.caller, peer: this, payload: payload as Buffer });
  }

  async #reply(type: number, correlationId: number, response: Promise<Uint8Array>): Promise<void> {
    try {
      this.#send(encodeFrame({ type, flags: 0, correlationId }, [await response]));
    } catch (error) {
      const failure = Buffer.from(JSON.stringify(failureOf(error, this.#services.metrics)));
      this.#send(encodeFrame({ type, flags: Flag.error, correlationId }, [failure]));
    }
    this.#pendingResponses--;
    this.#closeIfDue();
  }

  #closeIfDue(): void {
    if (this.#closeReason && this.#pendingResponses === 0) this.close(POLICY_VIOLATION, this.#closeReason);
  }

  #send(frame: Uint8Array): void {
    if (this.#socket.bufferedAmount > MAX_UNSENT_BYTES) this.#socket.terminate();
    // A commit acknowledges many frames at once, and corking sends them in one system call.
    if (!this.#corked) {
      this.#corked = true;
      this.#raw.cork();
      process.nextTick(() => {
        this.#corked = false;
        this.#raw.uncork();
      });
    }
    this.#socket.send(frame);
  }
}
