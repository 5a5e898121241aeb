import { type IncomingRequest, type Outcome } from "./server-span.js";
/** The header that brings a request's id from a proxy or a caller, and that takes it back in the response. */
export declare const REQUEST_ID_HEADER = "x-request-id";
/** The status of a request whose caller left before the response was complete, as nginx has it. */
export declare const CLIENT_CLOSED = 499;
/** How requests are logged. */
export interface RequestLogOptions {
    /** Default `http`. */
    channel?: string;
    /** Paths that get no record, such as `/healthz`. */
    ignore?: readonly string[];
}
/** One request, from its arrival until its record. */
export interface LoggedRequest {
    readonly id: string;
    /** Runs the request's handling, with its id and its span on every record. */
    run<Result>(work: () => Result): Result;
    /** The same for a callback, unless that is already part of the handling and so may have more in its context. */
    resume<Result>(work: () => Result): Result;
    /** Writes the request's record, and ends its span. */
    finish(outcome: Outcome): void;
}
/** Gives a request an id and a span. No header is logged but that id, so no credential can be. */
export declare function beginRequest(request: IncomingRequest, options: RequestLogOptions): LoggedRequest;
