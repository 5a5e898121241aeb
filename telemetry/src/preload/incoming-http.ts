import { subscribe } from "node:diagnostics_channel";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { context } from "@opentelemetry/api";
import { expressRoute } from "../requests/express-route.js";
import { describeRequest, onResponseEnd, resumeInListeners } from "../requests/node-request.js";
import { resumeServerSpan, startServerSpan } from "../requests/server-span.js";
import { isInstrumented } from "./instrumented.js";

type Emit = (this: Server, event: string, ...args: unknown[]) => boolean;

/** Handles each request of every `node:http` and `node:https` server in a span. */
export function traceIncomingHttp(): void {
  const servers = new WeakSet<Server>();
  // The channel announces a request just before its handlers run, but cannot run them in a context. The server's `emit`
  // can.
  subscribe("http.server.request.start", (message) => {
    const { server } = message as { server: Server };
    if (servers.has(server)) return;
    servers.add(server);
    if (!isInstrumented(server.emit)) server.emit = inServerSpan(server.emit as Emit) as Server["emit"];
  });
}

function inServerSpan(emit: Emit): Emit {
  return function (event, ...args) {
    if (event !== "request") return emit.call(this, event, ...args);
    const [request, response] = args as [IncomingMessage, ServerResponse];
    const span = startServerSpan(describeRequest(request));
    onResponseEnd(response, (status) => span.end({ status, route: expressRoute(request) }));
    resumeInListeners([request, response], (work) => resumeServerSpan(span, work));
    return context.with(span.context, () => emit.call(this, event, ...args));
  };
}
