import type { SpanIds } from "../../logging/index.js";
/** A random trace id: 32 hex digits, not all zero. */
export declare function generateTraceId(): string;
/** A random span id: 16 hex digits, not all zero. */
export declare function generateSpanId(): string;
/** The ids of the active OpenTelemetry span, if there is one. */
export declare function activeSpanIds(): SpanIds | undefined;
