// Error responses that are written directly to a socket, because the request never reached a route.
import { STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";
import type { Metrics } from "../metrics/metrics.js";
import { failureHeaders, failureOf, HTTP_STATUS } from "./failure.js";

const REQUEST_TIMEOUT = 408;
const HEADERS_TOO_LARGE = 431;

/** Sends an error response, and closes the connection. */
export function sendSocketError(socket: Duplex, failure: CollectorError, status = HTTP_STATUS[failure.code]): void {
  const body = JSON.stringify(failure);
  const headers = {
    connection: "close",
    "content-type": "application/json",
    "content-length": Buffer.byteLength(body),
    ...failureHeaders(failure),
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join("")}\r\n${body}`, () => socket.destroy());
}

/** Handles a request that Node rejected: it timed out, its headers are too large, or it is not HTTP. */
export function handleClientError(
  error: NodeJS.ErrnoException,
  socket: Duplex,
  metrics: Metrics,
  timeoutMs: number,
): void {
  if (error.code === "ECONNRESET" || !socket.writable) {
    socket.destroy();
    return;
  }
  const { failure, status } = explain(error, timeoutMs);
  sendSocketError(socket, failureOf(failure, metrics), status);
  // A client must not be able to keep its connection open by never reading the response.
  if (socket.writableLength > 0) setImmediate(() => socket.destroy());
}

function explain(
  { code, message }: NodeJS.ErrnoException,
  timeoutMs: number,
): { failure: CollectorError; status?: number } {
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") {
    const text = `The request did not arrive in full within the limit of ${timeoutMs / 1000} seconds. Send it in parts.`;
    return { failure: new CollectorError("timeout", text), status: REQUEST_TIMEOUT };
  }
  if (code === "HPE_HEADER_OVERFLOW") {
    const text = `The URL and the headers are longer than the limit of ${LIMITS.requestBytes} bytes.`;
    return { failure: new CollectorError("too_large", text), status: HEADERS_TOO_LARGE };
  }
  return { failure: new CollectorError("invalid", `The request is not HTTP: ${message}.`) };
}
