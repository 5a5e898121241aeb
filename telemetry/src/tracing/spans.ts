import { messageOf } from "@logferry/logging/internal";
import { type Span, type SpanOptions, SpanStatusCode, trace } from "@opentelemetry/api";
import { type Carrier, extractContext } from "./propagation.js";
import { ensureTracing } from "./sdk.js";

/** OpenTelemetry's span options, such as `kind`, `attributes` and `links`. */
export interface WithSpanOptions extends SpanOptions {
  /** The headers of an incoming request. The span continues their trace, and the work sees their baggage. */
  headers?: Carrier;
}

/**
 * Runs `work` in a new span, which ends when the work returns or, if it returns a promise, when that settles. An error
 * is recorded on the span, and rethrown.
 */
export function withSpan<Result>(
  name: string,
  work: (span: Span) => Result,
  { headers, ...options }: WithSpanOptions = {},
): Result {
  ensureTracing();
  const run = (span: Span) => {
    const fail = (error: unknown): never => {
      span.recordException(error instanceof Error ? error : messageOf(error));
      span.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) }).end();
      throw error;
    };
    const succeed = (value: unknown) => {
      span.end();
      return value;
    };
    try {
      const result = work(span);
      return (isThenable(result) ? result.then(succeed, fail) : succeed(result)) as Result;
    } catch (error) {
      return fail(error);
    }
  };
  const tracer = trace.getTracer("logferry");
  return headers
    ? tracer.startActiveSpan(name, options, extractContext(headers), run)
    : tracer.startActiveSpan(name, options, run);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}
