import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import { messageOf } from "@logferry/logging/portable";
import { CollectorError } from "../protocol/collector-error.js";
import { MessageType } from "../protocol/frame.js";
import { untraced } from "../tracing/untraced.js";
import { createAgent } from "./agent.js";
import type { Endpoint } from "./endpoint.js";
import { submitInParts, TooLargeForProxy } from "./submit-in-parts.js";
import type { Transport, TransportEvents } from "./transport.js";
import { unreachable } from "./unreachable.js";

const OPEN_TIMEOUT_MS = 3000;
// Longer than a collector lets a query run by default.
const RESPONSE_TIMEOUT_MS = 60_000;
const MAX_SOCKETS = 8;

/** The HTTP route that corresponds to each type of read frame. */
const READ_ROUTES: Record<number, string> = {
  [MessageType.getTelemetryLogs]: "/api/v1/logs",
  [MessageType.getTelemetryStats]: "/api/v1/stats",
  [MessageType.runPipeline]: "/api/v1/query",
  [MessageType.getCollectorInfo]: "/api/v1/info",
};

/** Carries requests over the collector's HTTP routes, for where a WebSocket cannot go. */
export class HttpTransport implements Transport {
  readonly #url: string;
  readonly #endpoint: Endpoint;
  readonly #events: Omit<TransportEvents, "notification">;
  readonly #agent: http.Agent;
  #token: string | undefined;
  #isOpen = false;
  #failure: CollectorError | undefined;

  constructor(
    url: string,
    endpoint: Endpoint,
    events: Omit<TransportEvents, "notification">,
    tunnelTimeoutMs?: number,
  ) {
    this.#url = url;
    this.#endpoint = endpoint;
    this.#events = events;
    this.#agent = createAgent(url, { ca: endpoint.ca, keepAlive: true, maxSockets: MAX_SOCKETS, tunnelTimeoutMs });
    this.#token = endpoint.token;
  }

  async open(): Promise<void> {
    // A proxy may not forward this route, so accept any response except one that says that the collector is down.
    const { statusCode = 500 } = (await this.#send("/healthz", undefined, OPEN_TIMEOUT_MS)).resume();
    if (statusCode >= 500) throw unreachable(this.#url, `it responded with HTTP status ${statusCode}`);
    const { login } = this.#endpoint;
    if (login) this.#token = JSON.parse(String(await this.#call("/api/v1/login", JSON.stringify(login)))).token;
    this.#isOpen = true;
  }

  async request(type: number, parts: readonly Uint8Array[]): Promise<Buffer> {
    const payload = Buffer.concat(parts);
    if (type === MessageType.submitTelemetry) {
      const result = await submitInParts(payload, (part) => this.#call("/api/v1/batches", part));
      return Buffer.from(JSON.stringify(result));
    }
    return this.#call(`${READ_ROUTES[type]}?${new URLSearchParams(JSON.parse(String(payload) || "{}"))}`);
  }

  ping(): void {}

  close(reason: CollectorError): void {
    if (this.#failure) return;
    this.#failure = reason;
    if (this.#isOpen) this.#events.ended(reason);
    // The agent would open new sockets for the requests that wait for one.
    for (const request of Object.values(this.#agent.requests).flat()) request?.destroy();
    this.#agent.destroy();
  }

  async #call(path: string, body?: Buffer | string): Promise<Buffer> {
    const response = await this.#send(path, body, RESPONSE_TIMEOUT_MS);
    const content = await buffer(response).catch((error) => this.#fail(unreachable(this.#url, messageOf(error))));
    this.#events.received();
    const { statusCode } = response;
    const isJson = response.headers["content-type"]?.includes("json");
    if (statusCode === 200 && isJson) return content;
    const why = `it responded with HTTP status ${statusCode}`;
    if (statusCode === 413 && !isJson) throw new TooLargeForProxy("too_large", `A proxy refused its size: ${why}.`);
    const fallbackError = unreachable(this.#url, why);
    const error = CollectorError.parse(String(content), fallbackError);
    // A session that has ended needs a new login.
    if (error === fallbackError || error.code === "unauthenticated") this.#fail(error);
    throw error;
  }

  async #send(path: string, body: Buffer | string | undefined, timeout: number): Promise<IncomingMessage> {
    if (this.#failure) throw this.#failure;
    const options = {
      method: body === undefined ? "GET" : "POST",
      headers: this.#token ? { authorization: `Bearer ${this.#token}` } : {},
      agent: this.#agent,
      timeout,
    };
    const request = untraced(() => (this.#url.startsWith("https:") ? https : http).request(this.#url + path, options));
    const responded = new Promise<IncomingMessage>((resolve, reject) => {
      request.on("socket", (socket) => socket.unref());
      request.on("timeout", () => request.destroy(new Error("it stopped answering")));
      request.on("error", reject).on("response", resolve).end(body);
    });
    return responded.catch((error) => this.#fail(unreachable(this.#url, messageOf(error))));
  }

  #fail(reason: CollectorError): never {
    this.close(reason);
    throw this.#failure;
  }
}
