/** The kinds of failure. */
export type ErrorCode = "invalid" | "too_large" | "not_found" | "unauthenticated" | "forbidden" | "timeout" | "overloaded" | "unavailable" | "internal";
/** An error as frames and HTTP responses carry it. */
export interface ErrorBody {
    code: ErrorCode;
    message: string;
    /** Present when the same request may succeed later. */
    retry_after_ms?: number;
    /** Where the mistake in a query is, from zero. */
    position?: number;
}
/** A request that the collector refused, or that did not reach it. */
export declare class CollectorError extends Error {
    readonly name = "CollectorError";
    readonly code: ErrorCode;
    /** How long to wait before sending the same request again, if that can help. */
    readonly retryAfterMs: number | undefined;
    /** Where the mistake in a query is, from zero. */
    readonly position: number | undefined;
    constructor(code: ErrorCode, message: string, options?: ErrorOptions & {
        retryAfterMs?: number;
        position?: number;
    });
    /** Reads an error body. Text that is not one, as from a proxy, gives the fallback. */
    static parse(text: string, fallback: CollectorError): CollectorError;
    toJSON(): ErrorBody;
}
