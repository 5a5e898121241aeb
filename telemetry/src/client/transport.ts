import type { CollectorError } from "../protocol/collector-error.js";

/** A way to carry requests to one collector. It never keeps the process alive. */
export interface Transport {
  /** Resolves when requests can be sent. Rejects with a {@link CollectorError}. */
  open(): Promise<void>;
  /** Resolves to the payload of the response. Rejects with a {@link CollectorError}. */
  request(type: number, parts: readonly Uint8Array[]): Promise<Buffer>;
  /** Sends a ping, if the transport supports one. */
  ping(): void;
  /** Ends it at once. Requests under way fail with the reason. */
  close(reason: CollectorError): void;
}

/** The events that a transport reports to its owner. */
export interface TransportEvents {
  /** Data arrived from the collector. */
  received(): void;
  /** The collector pushed a frame without a request. */
  notification(type: number, payload: Buffer): void;
  /** It was open, and has ended. */
  ended(reason: CollectorError): void;
}
