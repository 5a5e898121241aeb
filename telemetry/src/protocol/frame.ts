/** The path of the collector's WebSocket. */
export const STREAM_PATH = "/stream";

/** The WebSocket subprotocol, which carries the protocol's version. */
export const SUBPROTOCOL = "logferry.v1";

/** A browser cannot set a WebSocket's headers, so it offers a second subprotocol: this, followed by its token. */
export const TOKEN_SUBPROTOCOL = "logferry.token.";

/** The close code for a connection whose credentials are no longer valid. */
export const POLICY_VIOLATION = 1008;

/** The types of request. A response's type is its request's plus one. */
export const MessageType = {
  submitTelemetry: 0x5001,
  getTelemetryLogs: 0x5010,
  getTelemetryStats: 0x5020,
  getCollectorInfo: 0x5030,
  reportClient: 0x5040,
  runPipeline: 0x5070,
} as const;

/** The types of notification: frames that a collector pushes with the correlation id 0. They get no response. */
export const NoticeType = { setLevels: 0x5050, releaseTraces: 0x5060 } as const;

/** The bits of a frame's flags. */
export const Flag = {
  /** The response's payload is an error. */
  error: 0x0001,
} as const;

/** The length of a frame's header. */
export const HEADER_BYTES = 8;

/** What a frame says about its payload. */
export interface FrameHeader {
  type: number;
  flags: number;
  /** Chosen by the sender of a request, and repeated in the response. */
  correlationId: number;
}

/** One binary WebSocket message. */
export interface Frame extends FrameHeader {
  payload: Uint8Array;
}

/** A frame whose payload is the parts, one after another. */
export function encodeFrame(header: FrameHeader, parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, HEADER_BYTES));
  const view = new DataView(bytes.buffer);
  view.setUint16(0, header.type);
  view.setUint16(2, header.flags);
  view.setUint32(4, header.correlationId);
  let offset = HEADER_BYTES;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

/** Reads a frame, whose payload shares the message's memory. Undefined if the message is shorter than a header. */
export function decodeFrame(message: Uint8Array): Frame | undefined {
  if (message.length < HEADER_BYTES) return undefined;
  const view = new DataView(message.buffer, message.byteOffset, HEADER_BYTES);
  return {
    type: view.getUint16(0),
    flags: view.getUint16(2),
    correlationId: view.getUint32(4),
    payload: message.subarray(HEADER_BYTES),
  };
}
