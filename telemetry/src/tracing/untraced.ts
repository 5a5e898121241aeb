import { shared } from "@logferry/logging/portable";
import { context, createContextKey, ROOT_CONTEXT } from "@opentelemetry/api";

// The key that @opentelemetry/core's `suppressTracing` sets. A key is its description, so that need not be loaded.
const SUPPRESS_TRACING = createContextKey("OpenTelemetry SDK Context Key SUPPRESS_TRACING");
const SUPPRESSED = ROOT_CONTEXT.setValue(SUPPRESS_TRACING, true);

// `context.with` does nothing until a context manager is set up, so the calls are counted too.
const running = shared("untraced", () => ({ calls: 0 }));

/** Runs `work` with tracing suppressed. Otherwise an exporter's own requests would create more spans to export. */
export function untraced<Result>(work: () => Result): Result {
  running.calls++;
  try {
    return context.with(SUPPRESSED, work);
  } finally {
    running.calls--;
  }
}

/** Whether this call comes from an exporter, of Logferry's or of an SDK's. */
export function isUntraced(): boolean {
  return running.calls > 0 || context.active().getValue(SUPPRESS_TRACING) === true;
}
