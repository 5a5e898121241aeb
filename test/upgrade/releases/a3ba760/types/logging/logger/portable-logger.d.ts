import { type Severity } from "../record/severity.js";
import { Bindings } from "./bindings.js";
import { type Route } from "./route.js";
/** A log call, as in pino: an optional object or error, a message, and the arguments of its `%s`, `%d` and `%j`. */
export type LogCall = (subject: unknown, ...args: unknown[]) => void;
/** A channel's logger. */
export type PortableLogger = Record<Severity, LogCall> & {
    child(fields: Record<string, unknown>): PortableLogger;
    isLevelEnabled(level: string): boolean;
};
/** The logger of a channel, such as `checkout.cart`. It is silent until `startTelemetry` has been called. */
export declare function makePortableLogger(channel: string): PortableLogger;
/** A logger that asks for its route at each call. */
export declare function loggerOnRoute(channel: string, findRoute: () => Route | undefined, bindings?: Bindings): PortableLogger;
