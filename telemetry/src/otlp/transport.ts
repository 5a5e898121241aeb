import { randomUUID } from "node:crypto";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { LogRecord } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import type { Root, Type } from "protobufjs";
import { createAgent } from "../client/agent.js";
import type { Resource } from "../resource/resource.js";
import { untraced } from "../tracing/untraced.js";
import load from "../vendor/load.cjs";
import { logsRequest } from "./logs-request.js";
import type { OtlpSettings } from "./options.js";
import { OTLP_MESSAGES } from "./schema.js";

const RETRYABLE = [429, 502, 503, 504];
const IDLE_SOCKET_MS = 5000;

let schema: Root | undefined;
const agents = new WeakMap<OtlpSettings, http.Agent>();

/** The result of one attempt. With `retryAfterMs`, the same request may succeed later. */
export interface Attempt {
  readonly rejected: number;
  readonly problem?: string | undefined;
  readonly retryAfterMs?: number;
}

/** Encodes some records once, and returns a function that makes an attempt to send them. */
export async function prepareExport(
  settings: OtlpSettings,
  resource: Resource,
  records: readonly LogRecord[],
): Promise<() => Promise<Attempt>> {
  const isJson = settings.protocol === "http/json";
  const request = logsRequest(resource, records, (hex) => (isJson ? hex : Buffer.from(hex, "hex")));
  const encoded = isJson ? Buffer.from(JSON.stringify(request)) : messageType("LogsRequest").encode(request).finish();
  const body = settings.compression === "gzip" ? await promisify(gzip)(encoded) : encoded;
  const headers = {
    "user-agent": "logferry",
    ...settings.headers,
    "content-type": isJson ? "application/json" : "application/x-protobuf",
    ...(body !== encoded && { "content-encoding": "gzip" }),
    // Other collectors ignore this. Logferry's stores a retry once.
    "idempotency-key": randomUUID(),
  };
  return async () => {
    try {
      return await readResponse(await post(settings, headers, body), isJson, records.length);
    } catch (error) {
      return { rejected: 0, problem: messageOf(error), retryAfterMs: 0 };
    }
  };
}

function messageType(name: string): Type {
  schema ??= load.protobuf().parse(OTLP_MESSAGES).root;
  return schema.lookupType(name);
}

function post(settings: OtlpSettings, headers: Record<string, string>, body: Uint8Array): Promise<IncomingMessage> {
  const { url, tls, timeoutMs } = settings;
  const agent = agents.get(settings) ?? createAgent(url.href, { keepAlive: true, timeout: IDLE_SOCKET_MS });
  agents.set(settings, agent);
  const options = { method: "POST", headers, agent, signal: AbortSignal.timeout(timeoutMs), ...tls };
  return new Promise((resolve, reject) => {
    const request = untraced(() => (url.protocol === "https:" ? https : http).request(url, options, resolve));
    request
      .on("socket", (socket) => socket.unref())
      .on("error", reject)
      .end(body);
  });
}

async function readResponse(response: IncomingMessage, isJson: boolean, sent: number): Promise<Attempt> {
  const { statusCode = 0, headers } = response;
  const succeeded = statusCode >= 200 && statusCode < 300;
  const decoded = decode(await buffer(response), isJson, succeeded ? "Response" : "RpcStatus");
  if (succeeded) {
    const { rejected, rejectedLogRecords, errorMessage } = decoded.partialSuccess ?? {};
    return {
      rejected: Math.min(Number(rejected ?? rejectedLogRecords) || 0, sent),
      problem: errorMessage || undefined,
    };
  }
  const problem = `it responded with HTTP status ${statusCode}${decoded.message ? `: ${decoded.message}` : ""}`;
  if (!RETRYABLE.includes(statusCode)) return { rejected: sent, problem };
  const after = headers["retry-after"] ?? "0";
  const delay = /^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now();
  return { rejected: 0, problem, retryAfterMs: Math.min(Math.max(delay || 0, 0), 3_600_000) };
}

interface ResponseBody {
  message?: string;
  partialSuccess?: { rejected?: unknown; rejectedLogRecords?: unknown; errorMessage?: string };
}

function decode(body: Buffer, isJson: boolean, type: string): ResponseBody {
  try {
    return (isJson ? JSON.parse(body.toString()) : messageType(type).decode(body)) ?? {};
  } catch {
    // A proxy's page, or nothing: the status says enough.
    return {};
  }
}
