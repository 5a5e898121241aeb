import type { SpanIds } from "@logferry/logging";
import { isSpanContextValid, trace } from "@opentelemetry/api";

/** The ids of the active OpenTelemetry span, if there is one. */
export function activeSpanIds(): SpanIds | undefined {
  const ids = trace.getActiveSpan()?.spanContext();
  return ids && isSpanContextValid(ids) ? ids : undefined;
}
