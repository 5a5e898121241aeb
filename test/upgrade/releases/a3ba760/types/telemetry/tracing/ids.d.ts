/** A random trace id: 32 hex digits, not all zero. */
export declare function generateTraceId(): string;
/** A random span id: 16 hex digits, not all zero. */
export declare function generateSpanId(): string;
/** Some random bytes in hex, not all zero. */
export declare function randomId(length: number): string;
