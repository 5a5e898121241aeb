import { clearTimeout, monotonicNow, setImmediate, setTimeout } from "@logferry/logging/internal";
import { Connection } from "../client/connection.js";
import type { Endpoint } from "../client/endpoint.js";
import { inTurn } from "../client/failover.js";
import { CollectorError } from "../protocol/collector-error.js";
import { MessageType } from "../protocol/frame.js";
import type { Rejection, SubmitResult } from "../protocol/submit.js";
import { type Batch, payloadOf } from "../spool/spool.js";
import { Backoff } from "./backoff.js";

const WINDOW_BYTES = 4 * 2 ** 20;
const WINDOW_FRAMES = 256;
// Sending more than this in one turn would hold up the application.
const TURN_BYTES = 256 * 1024;
// A write to a socket costs as much as logging ten records, so under load several frames share one.
const SEND_GAP_MS = 10;
const STEADY_AFTER_MS = 10_000;
// Whatever blocked the WebSocket may have been temporary.
const RETRY_WEBSOCKET_MS = 300_000;

/** Supplies an uplink's batches, and receives its events. */
export interface UplinkOwner {
  take(): Batch | undefined;
  /** A batch was acknowledged or rejected. */
  progressed(): void;
  /** The connection ended or could not be made, or the collector asked for a batch to be sent again later. */
  failed(error: CollectorError): void;
  /** A connection is ready for requests. */
  connected(connection: Connection): void;
}

/**
 * Maintains a connection with a sliding window of batches in flight, and resends each until it is acknowledged or
 * rejected.
 */
export class Uplink {
  readonly #endpoint: Endpoint;
  readonly #urls: string[];
  #attempts = 0;
  #failuresInARow = 0;
  readonly #heartbeatMs: number;
  readonly #owner: UplinkOwner;
  readonly #backoff = new Backoff();
  /** The batches that are taken and not settled, with their sizes. */
  readonly #window = new Map<Batch, number>();
  #windowBytes = 0;
  #toResend: Batch[] = [];
  #connection: Connection | undefined;
  #reconnecting: NodeJS.Timeout | undefined;
  #pause: NodeJS.Timeout | undefined;
  #scheduled = false;
  #gap: NodeJS.Timeout | undefined;
  #sentAt = -Infinity;
  #closed = false;

  constructor(endpoint: Endpoint, heartbeatMs: number, owner: UplinkOwner) {
    this.#endpoint = endpoint;
    this.#urls = inTurn(endpoint);
    this.#heartbeatMs = heartbeatMs;
    this.#owner = owner;
    // Not at once: a connection attempt would keep a script that is about to end alive.
    this.#reconnecting = setTimeout(() => this.#connect(), 1).unref();
  }

  /** Whether the last attempt to connect failed, at every address. */
  get isDown(): boolean {
    return this.#failuresInARow >= this.#urls.length;
  }

  /** The batches that are taken and not settled. */
  get unsettled(): Batch[] {
    return [...this.#window.keys()];
  }

  /** Sends what is ready, soon. */
  wake(): void {
    if (this.#scheduled || this.#gap || !this.#connection?.isOpen) return;
    const gapLeftMs = this.#sentAt + SEND_GAP_MS - monotonicNow();
    // Not `setImmediate`, which would keep the process alive: a `beforeExit` listener that logs would run again.
    this.#gap = setTimeout(() => this.#send(), Math.max(gapLeftMs, 0)).unref();
  }

  /** As `wake`, for a caller that is waiting: connects immediately, or checks that the connection is alive. */
  expedite(): void {
    if (this.#reconnecting) {
      this.#backoff.reset();
      this.#connect();
    }
    this.#connection?.probe();
    this.#sendInNextTurn();
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#reconnecting);
    clearTimeout(this.#pause);
    clearTimeout(this.#gap);
    this.#reconnecting = undefined;
    this.#connection?.close();
  }

  async #connect(): Promise<void> {
    clearTimeout(this.#reconnecting);
    this.#reconnecting = undefined;
    const startedAt = monotonicNow();
    const url = this.#urls[this.#attempts++ % this.#urls.length] as string;
    const connection = new Connection(url, this.#endpoint, this.#heartbeatMs);
    this.#connection = connection;
    const opened = await connection.opened;
    this.#failuresInARow = opened ? 0 : this.#failuresInARow + 1;
    if (opened) {
      this.#owner.connected(connection);
      this.#toResend = this.unsettled;
      this.wake();
    }
    const retry = connection.usesHttp ? setTimeout(() => connection.close(), RETRY_WEBSOCKET_MS).unref() : undefined;
    const reason = await connection.closed;
    clearTimeout(retry);
    if (this.#closed) return;
    if (opened && monotonicNow() - startedAt > STEADY_AFTER_MS) this.#backoff.reset();
    // Back off only once for each round of the collectors.
    const delay =
      this.#attempts % this.#urls.length === 0 ? Math.max(this.#backoff.next(), reason.retryAfterMs ?? 0) : 1;
    this.#reconnecting = setTimeout(() => this.#connect(), delay).unref();
    this.#owner.failed(reason);
  }

  #sendInNextTurn(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => this.#send());
  }

  #send(): void {
    this.#scheduled = false;
    clearTimeout(this.#gap);
    this.#gap = undefined;
    const connection = this.#connection;
    if (this.#pause || !connection?.isOpen) return;
    for (let sent = 0; sent < TURN_BYTES; ) {
      const batch = this.#toResend.shift() ?? this.#takeIntoWindow();
      if (!batch) return;
      sent += this.#window.get(batch) ?? 0;
      this.#sentAt = monotonicNow();
      void this.#submit(connection, batch);
    }
    this.#sendInNextTurn();
  }

  #takeIntoWindow(): Batch | undefined {
    if (this.#windowBytes >= WINDOW_BYTES || this.#window.size >= WINDOW_FRAMES) return undefined;
    try {
      const batch = this.#owner.take();
      if (!batch) return undefined;
      const bytes = batch.lines.reduce((sum, lines) => sum + lines.length, 0);
      this.#window.set(batch, bytes);
      this.#windowBytes += bytes;
      return batch;
    } catch {
      // The spool could not be read just now, as when the process has run out of file descriptors.
      this.#pauseFor(this.#backoff.next());
      return undefined;
    }
  }

  async #submit(connection: Connection, batch: Batch): Promise<void> {
    try {
      const response = await connection.request(MessageType.submitTelemetry, payloadOf(batch));
      this.#settle(batch, (JSON.parse(response.toString()) as SubmitResult).rejected);
    } catch (thrown) {
      const error = thrown instanceof CollectorError ? thrown : new CollectorError("internal", String(thrown));
      if (error.code === "invalid" || error.code === "too_large") {
        // Sending the same batch again could only fail the same way.
        this.#settle(
          batch,
          Array.from({ length: batch.count }, (_, index) => ({ index, reason: error.message })),
        );
      } else if (error.code === "unavailable" && this.#urls.length > 1) {
        // This collector has lost its database, or is stopping. Another may not have.
        connection.close(error);
      } else if (connection.isOpen) {
        this.#toResend.push(batch);
        if (!this.#pause) this.#pauseFor((error.retryAfterMs ?? 0) + this.#backoff.next());
        this.#owner.failed(error);
      }
    }
  }

  #settle(batch: Batch, rejections: readonly Rejection[]): void {
    if (this.#closed) return;
    batch.settle(rejections);
    this.#windowBytes -= this.#window.get(batch) ?? 0;
    this.#window.delete(batch);
    this.#backoff.reset();
    this.#owner.progressed();
    this.wake();
  }

  #pauseFor(delayMs: number): void {
    this.#pause = setTimeout(() => {
      this.#pause = undefined;
      this.wake();
    }, delayMs).unref();
  }
}
