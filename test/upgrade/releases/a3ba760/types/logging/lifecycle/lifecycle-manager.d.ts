import { type Level } from "../logger/levels.js";
import { type Recorder, type SpanIds } from "../logger/route.js";
import type { Severity } from "../record/severity.js";
import type { ShutdownReport, Sink, SinkFunction, TimeLimit } from "../sinks/sink.js";
import { type LoggingOptions } from "./options.js";
/** What a manager adds to every record. The telemetry package supplies it. */
export interface Enrichment {
    service?: string;
    /** The span in which the log call runs. */
    activeSpan?: () => SpanIds | undefined;
    /** Fields of the context in which the log call runs. Those that are bound or passed win. */
    activeFields?: (() => Record<string, unknown> | undefined) | undefined;
    recorder?: Recorder | undefined;
}
/** Owns the sinks and the levels. Creating one starts logging, for loggers made before it too. The newest is in charge. */
export declare class LifecycleManager implements AsyncDisposable {
    #private;
    constructor(options?: LoggingOptions, enrichment?: Enrichment);
    /** Adds a sink, which the manager then flushes and shuts down. */
    addSink(sink: Sink | SinkFunction): void;
    /** Sets the level of a channel and of those below it; `""` is the root. Undefined makes a channel inherit again. */
    setLevel(channel: string, level: Level | undefined): void;
    /** The level in force for a channel, whether its own or inherited. */
    getLevel(channel?: string): Level;
    /** The levels in force, by channel. */
    getLevels(): Record<string, Level>;
    /** Whether `redact` masks the value at a dotted path. */
    redacts(path: string): boolean;
    /** Waits until every sink has passed on what it holds, or for the time limit. A sink's failure is not thrown. */
    flush(limit?: TimeLimit): Promise<void>;
    /** Stops logging, then flushes and closes every sink within the time limit. Runs once, however often it is called. */
    shutdown(limit?: TimeLimit): Promise<ShutdownReport>;
    [Symbol.asyncDispose](): Promise<void>;
    /** Lays levels over the application's own, in place of those that were laid before. */
    protected overrideLevels(levels: ReadonlyMap<string, Level>): void;
    /** Gives a finished line to every sink. */
    protected write(line: string, severity: Severity): void;
}
