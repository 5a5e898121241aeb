/** The channel on which uncaught errors are logged. */
export declare const UNCAUGHT_CHANNEL = "process";
/** An uncaught error, as the arguments of a log call. */
export interface Uncaught {
    /** `error` for a rejection that does not end the process. */
    readonly severity: "error" | "fatal";
    readonly fields: Record<string, unknown>;
    readonly message: string;
}
type Watcher = (uncaught: Uncaught) => void;
/** Tells a watcher of each uncaught error and unhandled rejection. Returns a function that stops that. */
export declare function watchUncaught(watcher: Watcher): () => void;
export {};
