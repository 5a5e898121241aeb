import { type Context } from "@opentelemetry/api";
/** A request that a server has received. */
export interface IncomingRequest {
    readonly method: string;
    /** Without the query, which may hold secrets. */
    readonly path: string;
    /** By their names in lower case. */
    readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}
/** How a request ended. */
export interface Outcome {
    readonly status: number;
    /** The pattern that its path matched, such as `/users/:id`. */
    readonly route?: string;
    readonly error?: unknown;
}
/** The span of a request, and the context in which the request is to be handled. */
export interface ServerSpan {
    readonly context: Context;
    end(outcome: Outcome): void;
}
/** Starts a request's span, which continues the caller's trace. */
export declare function startServerSpan({ method, path, headers }: IncomingRequest): ServerSpan;
/** The span that an instrumentation has already started for the present request. Ending it is left to that. */
export declare function joinServerSpan({ method }: IncomingRequest): ServerSpan | undefined;
/** Runs some work in a request's span, unless it is already within that. */
export declare function resumeServerSpan<Result>(span: ServerSpan, work: () => Result): Result;
