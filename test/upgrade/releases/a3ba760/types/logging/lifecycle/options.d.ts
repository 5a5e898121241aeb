import { type Level } from "../logger/levels.js";
import { type ConsoleFormat } from "../sinks/console-sink.js";
import { type RotationOptions } from "../sinks/file-sink.js";
import type { Sink, SinkFunction } from "../sinks/sink.js";
import type { DiagnosticHandler } from "./diagnostics.js";
import { type Environment, type OptionType } from "./option-reader.js";
/** How a lifecycle manager logs. An option that is left out comes from its `LOGFERRY_*` variable. */
export interface LoggingOptions extends RotationOptions {
    /** The level of every channel that has no other. Default `info`. */
    severity?: Level;
    /** Levels by channel; each also covers the channels below it. */
    channels?: Readonly<Record<string, Level>>;
    /** Keeps only the records that have this tag, or one of these. */
    tag?: string | readonly string[];
    /** Keys or dotted paths whose values are masked, at any depth. */
    redact?: readonly string[];
    /** Default: on when there is no other output. */
    outputToConsole?: boolean;
    /** Default `auto`: `pretty` on a terminal and `json` elsewhere. */
    consoleFormat?: ConsoleFormat;
    /** Turns the file sink on. */
    filename?: string;
    /** The folder of `filename`. Default: the working directory. */
    outputDirectory?: string;
    /** Further sinks, which the manager then owns. */
    sinks?: readonly (Sink | SinkFunction)[];
    /** How long `flush()` and `shutdown()` wait. Default 10,000. */
    timeoutMs?: number;
    /** Shuts down on SIGINT and SIGTERM before the signal ends the process. Default false. */
    handleSignals?: boolean;
    /** Logs uncaught errors and unhandled rejections on the channel `process`. Node ends as it would have. Default false. */
    captureErrors?: boolean;
    /** Receives Logferry's own failures. Default: they go to standard error. */
    onDiagnostic?: DiagnosticHandler;
}
/** How long `flush()` and `shutdown()` wait unless told otherwise. */
export declare const DEFAULT_TIMEOUT_MS = 10000;
/** The type of a channel's level. */
export declare const levelType: OptionType<"debug" | "error" | "fatal" | "info" | "silent" | "trace" | "warn">;
/** The type of a sink, which may be given as its `write` function. */
export declare const sinkType: OptionType<Sink>;
/** Checks the options, fills them in from the environment and the defaults, and makes the sinks that they ask for. */
export declare function resolveOptions(options: LoggingOptions, environment: Environment): {
    levels: Map<string, "debug" | "error" | "fatal" | "info" | "silent" | "trace" | "warn">;
    sinks: Sink[];
    tags: string[];
    redact: string[];
    timeoutMs: number;
    handleSignals: boolean;
    captureErrors: boolean;
    onDiagnostic: DiagnosticHandler | undefined;
};
