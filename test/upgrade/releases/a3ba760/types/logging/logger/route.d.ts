import type { Redaction } from "../record/redaction.js";
import type { Severity } from "../record/severity.js";
import type { ChannelLevels } from "./levels.js";
/** The ids of a span, in lower-case hex. */
export interface SpanIds {
    readonly traceId: string;
    readonly spanId: string;
}
/** Takes the records of a trace that are below their channel's level, in case the trace fails. */
export interface Recorder {
    /** The least severity that it takes. */
    readonly level: Severity;
    hold(line: string, severity: Severity, traceId: string): void;
    /** Called before an error of the trace is written. */
    release(traceId: string): void;
}
/** What loggers need from the lifecycle manager in charge. */
export interface Route {
    readonly levels: ChannelLevels;
    readonly redaction: Redaction;
    /** When set, only records with one of these tags pass. */
    readonly tags?: ReadonlySet<string | undefined>;
    /** The envelope's `service` member. */
    readonly service: string;
    readonly activeSpan?: () => SpanIds | undefined;
    readonly activeFields?: () => Record<string, unknown> | undefined;
    readonly recorder?: Recorder;
    /** Whether its manager logs uncaught errors. */
    readonly capturesErrors?: boolean;
    /** Set on the route of the preload, whose manager the application does not know of. */
    isPreload?: boolean;
    readonly onDiagnostic?: (message: string) => void;
    write(line: string, severity: Severity): void;
    flush(): Promise<void>;
    /** Called when a newer route takes over. */
    onSuperseded?(): void;
}
interface Current {
    /** The route that every logger writes to. Without one, loggers are silent. */
    route?: Route;
    /** Sees each line that a logger writes to a route. The recorder for tests sets it. */
    observe?: (line: string) => void;
    /** Set while Logferry prints through a replaced `write` method. A log call meanwhile would log what is printed. */
    printing?: {
        wasLogged: boolean;
    };
}
/** Where the records of this process go. */
export declare const current: Current;
export {};
