import { channel, subscribe } from "node:diagnostics_channel";
import { ensureTracing, hasForeignSdk } from "../tracing/sdk.js";
import { isUntraced } from "../tracing/untraced.js";
import { type ClientSpan, startClientSpan } from "./client-span.js";

/** A request as undici, which is behind `fetch`, publishes it. */
interface UndiciRequest {
  readonly method: string;
  readonly origin: string | URL;
  readonly path: string;
  /** Names and values in turn, or in older versions the text of all. */
  readonly headers: string | readonly unknown[];
  addHeader(name: string, value: string): void;
}

interface Message {
  readonly request: UndiciRequest;
  readonly response: { readonly statusCode: number };
  readonly error: unknown;
}

const created = channel("undici:request:create");
const spans = new WeakMap<UndiciRequest, ClientSpan>();

/** Gives each request of `fetch` and undici a span, and the headers that carry its trace on. */
export function traceOutgoingFetch(): void {
  const on = (name: string, handle: (message: Message) => void) =>
    subscribe(`undici:request:${name}`, (message) => handle(message as Message));
  on("create", ({ request }) => {
    if (!isUntraced() && !isInstrumented()) traceRequest(request);
  });
  on("headers", ({ request, response }) => spans.get(request)?.onResponse(response.statusCode));
  on("trailers", ({ request }) => spans.get(request)?.end());
  on("error", ({ request, error }) => spans.get(request)?.end(error));
}

/**
 * OpenTelemetry's instrumentation can be detected only by its subscription, and Node has no public way to count those.
 */
function isInstrumented(): boolean {
  ensureTracing();
  const { _subscribers: subscribers = [] } = created as { _subscribers?: unknown[] };
  return hasForeignSdk() && subscribers.length > 1;
}

function traceRequest(request: UndiciRequest): void {
  const { method, origin, path, headers } = request;
  const names = typeof headers === "string" ? headers.split(/:.*\r\n/) : headers.filter((_, index) => index % 2 === 0);
  const addHeader = (name: string, value: string) => {
    if (!names.some((other) => String(other).toLowerCase() === name)) request.addHeader(name, value);
  };
  spans.set(request, startClientSpan({ method, origin: String(origin).replace(/\/$/, ""), path, addHeader }));
}
