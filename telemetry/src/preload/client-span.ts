import { messageOf } from "@logferry/logging/portable";
import { context, propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { ensureTracing } from "../tracing/sdk.js";

/** A request that is about to be sent. */
export interface OutgoingRequest {
  readonly method: string;
  /** Such as `https://example.com:8443`. */
  readonly origin: string;
  readonly path: string;
  /** Adds a header, unless the application has set it. */
  addHeader(name: string, value: string): void;
}

/** The span of a request that was sent. */
export interface ClientSpan {
  onResponse(status: number): void;
  /** Only the first call counts. */
  end(error?: unknown): void;
}

/** Starts an outgoing request's span, and adds the headers that carry its trace on. */
export function startClientSpan({ method, origin, path, addHeader }: OutgoingRequest): ClientSpan {
  ensureTracing();
  // A request to a proxy has the whole address as its path.
  const address = path.startsWith("/") ? origin + path : path;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const attributes = {
    "http.request.method": method,
    // The query may hold secrets.
    "url.full": url && url.origin + url.pathname,
    "server.address": url?.hostname,
    "server.port": url && Number(url.port || (url.protocol === "https:" ? 443 : 80)),
  };
  const span = trace.getTracer("logferry").startSpan(method, { kind: SpanKind.CLIENT, attributes });
  const setter = { set: (_carrier: unknown, name: string, value: string) => addHeader(name, value) };
  propagation.inject(trace.setSpan(context.active(), span), undefined, setter);
  return {
    onResponse(status) {
      span.setAttribute("http.response.status_code", status);
      if (status >= 400) span.setStatus({ code: SpanStatusCode.ERROR });
    },
    end(error) {
      if (!span.isRecording()) return;
      if (error !== undefined) span.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) });
      span.end();
    },
  };
}
