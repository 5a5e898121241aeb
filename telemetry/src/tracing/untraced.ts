import { context, createContextKey, ROOT_CONTEXT } from "@opentelemetry/api";

// The key that @opentelemetry/core's `suppressTracing` sets. A key is its description, so that need not be loaded.
const SUPPRESSED = ROOT_CONTEXT.setValue(createContextKey("OpenTelemetry SDK Context Key SUPPRESS_TRACING"), true);

/** Runs some work so that instrumentations make no spans of it. An exporter's spans would feed the exporter. */
export function untraced<Result>(work: () => Result): Result {
  return context.with(SUPPRESSED, work);
}
