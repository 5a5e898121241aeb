import { randomUUID } from "node:crypto";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { LogRecord } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import type { Resource } from "../resource/resource.js";
import { untraced } from "../tracing/untraced.js";
import { logsRequest } from "./logs-request.js";
import type { OtlpSettings } from "./options.js";
import { otlpSchema } from "./schema.js";

const RETRYABLE = [429, 502, 503, 504];

/** What came of one attempt. With `retryAfterMs`, the same request may succeed later. */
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
  const encoded = isJson
    ? Buffer.from(JSON.stringify(request))
    : (await otlpSchema()).lookupType("LogsRequest").encode(request).finish();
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
      return await readAnswer(await post(settings, headers, body), isJson, records.length);
    } catch (error) {
      return { rejected: 0, problem: messageOf(error), retryAfterMs: 0 };
    }
  };
}

function post(
  { url, tls, timeoutMs }: OtlpSettings,
  headers: Record<string, string>,
  body: Uint8Array,
): Promise<IncomingMessage> {
  const options = { method: "POST", headers, signal: AbortSignal.timeout(timeoutMs), ...tls };
  return new Promise((resolve, reject) => {
    const request = untraced(() => (url.protocol === "https:" ? https : http).request(url, options, resolve));
    request
      .on("socket", (socket) => socket.unref())
      .on("error", reject)
      .end(body);
  });
}

async function readAnswer(response: IncomingMessage, isJson: boolean, sent: number): Promise<Attempt> {
  const { statusCode = 0, headers } = response;
  const succeeded = statusCode >= 200 && statusCode < 300;
  const answer = await decode(await buffer(response), isJson, succeeded ? "Response" : "RpcStatus");
  if (succeeded) {
    const { rejected, rejectedLogRecords, errorMessage } = answer.partialSuccess ?? {};
    return {
      rejected: Math.min(Number(rejected ?? rejectedLogRecords) || 0, sent),
      problem: errorMessage || undefined,
    };
  }
  const problem = `it answered with HTTP status ${statusCode}${answer.message ? `: ${answer.message}` : ""}`;
  if (!RETRYABLE.includes(statusCode)) return { rejected: sent, problem };
  const after = headers["retry-after"] ?? "0";
  const delay = /^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now();
  return { rejected: 0, problem, retryAfterMs: Math.min(Math.max(delay || 0, 0), 3_600_000) };
}

interface Answer {
  message?: string;
  partialSuccess?: { rejected?: unknown; rejectedLogRecords?: unknown; errorMessage?: string };
}

async function decode(body: Buffer, isJson: boolean, type: string): Promise<Answer> {
  try {
    return (isJson ? JSON.parse(body.toString()) : (await otlpSchema()).lookupType(type).decode(body)) ?? {};
  } catch {
    // A proxy's page, or nothing: the status says enough.
    return {};
  }
}
