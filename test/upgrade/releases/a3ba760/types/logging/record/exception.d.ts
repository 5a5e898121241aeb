/** Whether a value is an error, also one from another realm. */
export declare function isError(value: unknown): value is Error;
/** What went wrong, as text, whatever was thrown. */
export declare function messageOf(thrown: unknown): string;
/** Reads a property whose getter may throw. */
export declare function readProperty(owner: object, key: string): unknown;
/** An error under OpenTelemetry's names (`type`, `message`, `stacktrace`), with its own fields such as `code`. */
export declare function describeError(error: Error): Record<string, unknown>;
