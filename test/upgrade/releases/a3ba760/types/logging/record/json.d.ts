/** `JSON.parse`, except that an integer beyond 2^53 becomes a `bigint`. */
export declare function parseJson(text: string): unknown;
/** `JSON.stringify`, except that a `bigint` becomes a number with all its digits. */
export declare function stringifyJson(value: unknown): string;
/** Whether a value is an object, and neither null nor an array. */
export declare function isObject(value: unknown): value is Record<string, unknown>;
/** The object that some JSON text holds. Undefined for any other text. */
export declare function parseObject(text: string): Record<string, unknown> | undefined;
