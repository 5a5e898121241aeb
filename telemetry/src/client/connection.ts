import { clearTimeout, messageOf, setImmediate, setTimeout } from "@logferry/logging/internal";
import { CollectorError } from "../protocol/collector-error.js";
import type { Endpoint } from "./endpoint.js";
import type { Transport, TransportEvents } from "./transport.js";
import { unreachable } from "./unreachable.js";

/** How long a connection may be silent before it is pinged. */
export const DEFAULT_HEARTBEAT_MS = 15_000;

// The shorter timeouts that replace the heartbeat while a caller is waiting.
const PROBE_AFTER_SILENCE_MS = 3500;
const PROBE_TIMEOUT_MS = 1500;

/** A connection to one collector: a WebSocket, or HTTP where that is blocked. It never keeps the process alive. */
export class Connection {
  /** Resolves to true when requests can be sent, or to false if the connection ended first. */
  readonly opened: Promise<boolean>;
  /** Resolves to the reason when the connection has ended. */
  readonly closed: Promise<CollectorError>;
  /** Receives the frames that the collector pushes without a request. */
  onNotification: (type: number, payload: Buffer) => void = () => {};
  readonly url: string;
  /** Whether requests can be sent. */
  isOpen = false;
  /** Whether the WebSocket was blocked. */
  usesHttp = false;
  #transport: Transport | undefined;
  #failure: CollectorError | undefined;
  #resolveClosed: (reason: CollectorError) => void = () => {};
  /** When data last arrived. It uses the wall clock, the only one that is sure to run while a process is frozen. */
  #receivedAt = Date.now();
  #probe: NodeJS.Timeout | undefined;

  constructor(url: string, endpoint: Endpoint, heartbeatMs = DEFAULT_HEARTBEAT_MS) {
    this.url = url;
    this.closed = new Promise((resolve) => {
      this.#resolveClosed = resolve;
    });
    this.opened = this.#open(endpoint, heartbeatMs);
  }

  /** Sends a request, and resolves to the payload of its response. Rejects with a {@link CollectorError}. */
  async request(type: number, parts: readonly Uint8Array[]): Promise<Buffer> {
    if (!this.isOpen) await this.opened;
    if (!this.isOpen || !this.#transport) throw await this.closed;
    return this.#transport.request(type, parts);
  }

  /**
   * Closes the connection soon unless the collector responds. A connection that was dropped silently, as while a
   * serverless process was frozen, would otherwise last until its heartbeat.
   */
  probe(): void {
    if (!this.isOpen || this.#probe) return;
    const giveUpIfSilent = () => {
      if (this.#probe) this.close(unreachable(this.url, "it stopped answering"));
    };
    const ping = () => {
      this.#transport?.ping();
      // After a busy turn of the event loop, the pong may have arrived and not yet been read.
      this.#probe = setTimeout(() => setImmediate(giveUpIfSilent), PROBE_TIMEOUT_MS).unref();
    };
    // HTTP has no ping, so there the request itself needs the whole time.
    const silentMs = this.usesHttp ? 0 : Math.max(Date.now() - this.#receivedAt, 0);
    this.#probe = setTimeout(ping, Math.max(PROBE_AFTER_SILENCE_MS - silentMs, 0)).unref();
  }

  /** Ends the connection at once. Requests under way fail with the reason. */
  close(reason = unreachable(this.url, "the client closed the connection")): void {
    if (this.#failure) return;
    this.#failure = reason;
    this.isOpen = false;
    clearTimeout(this.#probe);
    this.#transport?.close(reason);
    this.#resolveClosed(reason);
  }

  async #open(endpoint: Endpoint, heartbeatMs: number): Promise<boolean> {
    try {
      await this.#openTransport(endpoint, heartbeatMs);
      this.#received();
      this.isOpen = this.#failure === undefined;
    } catch (error) {
      this.close(error instanceof CollectorError ? error : unreachable(this.url, messageOf(error)));
    }
    return this.isOpen;
  }

  /** The transports are loaded only now, since HTTP, TLS and ws take longer to load than all the rest. */
  async #openTransport(endpoint: Endpoint, heartbeatMs: number): Promise<void> {
    const events: TransportEvents = {
      received: () => this.#received(),
      notification: (type, payload) => this.onNotification(type, payload),
      ended: (reason) => this.close(reason),
    };
    const { WebSocketTransport } = await import("./websocket-transport.js");
    if (this.#failure) return;
    const webSocket = new WebSocketTransport(this.url, endpoint, heartbeatMs, events);
    this.#transport = webSocket;
    try {
      return await webSocket.open();
    } catch (error) {
      if (!webSocket.upgradeFailed) throw error;
    }
    const { HttpTransport } = await import("./http-transport.js");
    if (this.#failure) return;
    this.usesHttp = true;
    this.#transport = new HttpTransport(this.url, endpoint, events);
    await this.#transport.open();
  }

  #received(): void {
    this.#receivedAt = Date.now();
    clearTimeout(this.#probe);
    this.#probe = undefined;
  }
}
