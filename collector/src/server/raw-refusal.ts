// Refusals that are written straight to a socket, because no route has the request.
import { STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";
import type { Metrics } from "../metrics/metrics.js";
import { failureHeaders, failureOf, HTTP_STATUS } from "./failure.js";

const REQUEST_TIMEOUT = 408;
const HEADERS_TOO_LARGE = 431;

/** Answers with a failure, and closes the connection. */
export function refuse(socket: Duplex, failure: CollectorError, status = HTTP_STATUS[failure.code]): void {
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

/** Answers a request that Node's HTTP parser gave up on. */
export function refuseUnparsed(error: NodeJS.ErrnoException, socket: Duplex, metrics: Metrics): void {
  if (error.code === "ECONNRESET" || !socket.writable) {
    socket.destroy();
    return;
  }
  const { failure, status } = explain(error);
  refuse(socket, failureOf(failure, metrics), status);
  // A client that reads nothing must not keep its connection by that.
  if (socket.writableLength > 0) setImmediate(() => socket.destroy());
}

function explain({ code, message }: NodeJS.ErrnoException): { failure: CollectorError; status?: number } {
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") {
    const text = `The request did not arrive whole within the limit of ${LIMITS.requestMs / 1000} seconds. Send it in parts.`;
    return { failure: new CollectorError("timeout", text), status: REQUEST_TIMEOUT };
  }
  if (code === "HPE_HEADER_OVERFLOW") {
    const text = `The URL and the headers are longer than the limit of ${LIMITS.requestBytes} bytes.`;
    return { failure: new CollectorError("too_large", text), status: HEADERS_TOO_LARGE };
  }
  return { failure: new CollectorError("invalid", `The request is not HTTP: ${message}.`) };
}
