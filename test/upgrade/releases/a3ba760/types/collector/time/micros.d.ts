/** A time or a span of time in microseconds, as the stores keep it. A time counts from 1970, in UTC. */
export type Micros = number;
/** One second. */
export declare const SECOND: Micros;
/** One minute. */
export declare const MINUTE: Micros;
/** One hour. */
export declare const HOUR: Micros;
/** Twenty-four hours. */
export declare const DAY: Micros;
/** The present time. */
export declare function now(): Micros;
/** The last multiple of `step` at or before a time. */
export declare function floorTo(step: Micros, time: Micros): Micros;
/** The first multiple of `step` at or after a time. */
export declare function ceilTo(step: Micros, time: Micros): Micros;
/** ISO 8601 in UTC, with three decimals, or six where they are needed. */
export declare function toIso(time: Micros): string;
/** Reads a span such as `15m`, `1.5h` or `30d`. */
export declare function parseDuration(text: string): Micros | undefined;
/** A time in nanoseconds, cut to microseconds. */
export declare function microsOfNanos(nanos: unknown): Micros | undefined;
