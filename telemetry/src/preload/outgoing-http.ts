// Node 20's channels announce a request only after its headers are sent, which is too late to add one. So `request` and
// `get` are wrapped, as OpenTelemetry's instrumentation does.
import { subscribe } from "node:diagnostics_channel";
import { errorMonitor } from "node:events";
import http, { type ClientRequest, type IncomingMessage } from "node:http";
import https from "node:https";
import { syncBuiltinESMExports } from "node:module";
import { isUntraced } from "../tracing/untraced.js";
import { type ClientSpan, startClientSpan } from "./client-span.js";
import { isInstrumented } from "./instrumented.js";

const spans = new WeakMap<ClientRequest, ClientSpan>();

/** Gives each request of `node:http` and `node:https` a span, and the headers that carry its trace on. */
export function traceOutgoingHttp(): void {
  for (const module of [http, https]) {
    const original = module.request as (...args: unknown[]) => ClientRequest;
    if (isInstrumented(original)) continue;
    const request = (...args: unknown[]) => {
      const created = original(...args);
      // An instrumentation may also be set up later.
      if (!isUntraced() && !isInstrumented(module.request)) traceRequest(created);
      return created;
    };
    Object.assign(module, { request, get: (...args: unknown[]) => request(...args).end() });
  }
  syncBuiltinESMExports();
  // A listener for `response` would change what Node does with a response that the application ignores.
  subscribe("http.client.response.finish", (message) => {
    const { request, response } = message as { request: ClientRequest; response: IncomingMessage };
    spans.get(request)?.onResponse(response.statusCode ?? 0);
  });
}

function traceRequest(request: ClientRequest): void {
  const span = startClientSpan({
    method: request.method,
    origin: `${request.protocol}//${request.getHeader("host") ?? request.host}`,
    path: request.path,
    addHeader(name, value) {
      if (!request.headersSent && !request.hasHeader(name)) request.setHeader(name, value);
    },
  });
  spans.set(request, span);
  request.on(errorMonitor, (error) => span.end(error));
  request.on("close", () => span.end());
}
