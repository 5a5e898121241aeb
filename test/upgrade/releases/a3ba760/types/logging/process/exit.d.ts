/** Runs a step when the process exits, also for an uncaught exception. Returns a function that cancels it. */
export declare function atExit(step: () => void): () => void;
/** Whether the process is exiting. Its later `exit` listeners may still log, but the event loop will not turn again. */
export declare function isExiting(): boolean;
