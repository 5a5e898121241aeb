import { randomBytes } from "node:crypto";
import type { SpanIds } from "@logferry/logging";
import { isSpanContextValid, trace } from "@opentelemetry/api";

/** A random trace id: 32 hex digits, not all zero. */
export function generateTraceId(): string {
  return randomId(16);
}

/** A random span id: 16 hex digits, not all zero. */
export function generateSpanId(): string {
  return randomId(8);
}

/** The ids of the active OpenTelemetry span, if there is one. */
export function activeSpanIds(): SpanIds | undefined {
  const ids = trace.getActiveSpan()?.spanContext();
  return ids && isSpanContextValid(ids) ? ids : undefined;
}

function randomId(length: number): string {
  const bytes = randomBytes(length);
  return bytes.some((byte) => byte !== 0) ? bytes.toString("hex") : randomId(length);
}
