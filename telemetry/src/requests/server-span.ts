import {
  type Context,
  context,
  createContextKey,
  propagation,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
} from "@opentelemetry/api";
import { liveManagers } from "../manager/live-managers.js";

// Where OpenTelemetry's HTTP instrumentation keeps its span, and where its framework instrumentations put the route.
const RPC_METADATA = createContextKey("OpenTelemetry SDK Context Key RPC_METADATA");

interface RpcMetadata {
  readonly type: "http";
  readonly span: Span;
  route?: string;
}

/** A request that a server has received. */
export interface IncomingRequest {
  readonly method: string;
  /** Without the query, which may hold secrets. */
  readonly path: string;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

/** How a request ended. */
export interface Outcome {
  readonly status: number;
  /** The pattern that its path matched, such as `/users/:id`. */
  readonly route?: string;
  readonly error?: unknown;
}

/** The span of a request, and the context in which the request is to be handled. */
export interface ServerSpan {
  readonly context: Context;
  end(outcome: Outcome): void;
}

/** Starts a request's span, which continues the caller's trace. */
export function startServerSpan({ method, path, headers }: IncomingRequest): ServerSpan {
  liveManagers.at(-1)?.ensureTracing();
  const parent = propagation.extract(ROOT_CONTEXT, headers);
  const attributes = { "http.request.method": method, "url.path": path, "user_agent.original": headers["user-agent"] };
  const span = trace.getTracer("logferry").startSpan(method, { kind: SpanKind.SERVER, attributes }, parent);
  const metadata: RpcMetadata = { type: "http", span };
  return {
    context: trace.setSpan(parent, span).setValue(RPC_METADATA, metadata),
    end(outcome) {
      const { status, route } = outcome;
      describe(span, method, { ...outcome, route: metadata.route ?? route });
      span.setAttribute("http.response.status_code", status);
      if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end();
    },
  };
}

/** Joins the span that an instrumentation has started for the current request. The instrumentation ends it. */
export function joinServerSpan({ method }: IncomingRequest): ServerSpan | undefined {
  const active = context.active();
  const metadata = active.getValue(RPC_METADATA) as RpcMetadata | undefined;
  if (metadata?.type !== "http") return undefined;
  return {
    context: active,
    end(outcome) {
      metadata.route = outcome.route ?? metadata.route;
      if (metadata.span.isRecording()) describe(metadata.span, method, outcome);
    },
  };
}

function describe(span: Span, method: string, { route, error }: Outcome): void {
  if (route !== undefined) span.updateName(`${method} ${route}`).setAttribute("http.route", route);
  if (error instanceof Error) span.recordException(error);
}

/** Runs some work in a request's span, unless it is already within that. */
export function resumeServerSpan<Result>(span: ServerSpan, work: () => Result): Result {
  const isWithin = context.active().getValue(RPC_METADATA) === span.context.getValue(RPC_METADATA);
  return isWithin ? work() : context.with(span.context, work);
}
