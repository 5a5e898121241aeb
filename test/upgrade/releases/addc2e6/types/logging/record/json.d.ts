/** `JSON.parse`, except that an integer beyond 2^53 becomes a `bigint`. */
export declare function parseJson(text: string): unknown;
/** `JSON.stringify`, except that a `bigint` becomes a number with all its digits. */
export declare function stringifyJson(value: unknown): string;
