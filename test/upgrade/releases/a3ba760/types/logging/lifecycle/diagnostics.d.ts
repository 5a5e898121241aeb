/** Receives a sentence about a failure inside Logferry. */
export type DiagnosticHandler = (message: string) => void;
/** Sends diagnostics to a handler, or back to standard error. */
export declare function useDiagnosticHandler(next: DiagnosticHandler | undefined): void;
/** Reports a failure of the library itself. It bypasses the sinks, never throws and cannot recurse. */
export declare function diagnose(message: string): void;
