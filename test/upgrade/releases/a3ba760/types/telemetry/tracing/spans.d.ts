import { type Span, type SpanOptions } from "@opentelemetry/api";
import { type Carrier } from "./propagation.js";
/** OpenTelemetry's span options, such as `kind`, `attributes` and `links`. */
export interface WithSpanOptions extends SpanOptions {
    /** The headers of an incoming request. The span continues their trace, and the work sees their baggage. */
    headers?: Carrier;
}
/**
 * Runs some work in a new span, which ends when the work returns or, if it returns a promise, when that settles.
 * An error is recorded on the span, and passed on.
 */
export declare function withSpan<Result>(name: string, work: (span: Span) => Result, { headers, ...options }?: WithSpanOptions): Result;
