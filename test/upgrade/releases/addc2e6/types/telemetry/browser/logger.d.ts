import { type Level, type Redaction, type Severity } from "../../logging/portable.js";
/** A log call, as in pino: an optional object or error, a message, and the arguments of its `%s`, `%d` and `%j`. */
export type LogCall = (subject: unknown, ...args: unknown[]) => void;
/** A channel's logger. */
export type Logger = Record<Severity, LogCall> & {
    child(fields: Record<string, unknown>): Logger;
};
/** What loggers need from the telemetry that is running. */
export interface BrowserRoute {
    readonly levels: Map<string, Level>;
    readonly redaction: Redaction;
    write(line: string): void;
}
/** The route that every logger writes to. Without one, loggers are silent. */
export declare const current: {
    route?: BrowserRoute | undefined;
};
/** The logger of a channel, such as `checkout.cart`. It is silent until `startTelemetry` has been called. */
export declare function makeLogger(channel: string): Logger;
