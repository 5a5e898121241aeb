import { resolve } from "node:path";
import { LEVELS, type Level, levelsOfText } from "../logger/levels.js";
import { CONSOLE_FORMATS, type ConsoleFormat, ConsoleSink } from "../sinks/console-sink.js";
import { FileSink, type RotationOptions, readRotation } from "../sinks/file-sink.js";
import type { Sink, SinkFunction } from "../sinks/sink.js";
import type { DiagnosticHandler } from "./diagnostics.js";
import { checkOption, type Environment, OptionReader, type OptionType } from "./option-reader.js";
import * as types from "./option-types.js";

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

/** The default timeout of `flush()` and `shutdown()`. */
export const DEFAULT_TIMEOUT_MS = 10_000;

/** The type of a channel's level. */
export const levelType = types.oneOf(LEVELS);

/** The type of a sink, which may be given as its `write` function. */
export const sinkType: OptionType<Sink> = {
  expected: "a function, or an object with a write method",
  parse: (value) => {
    if (typeof value === "function") return { write: value as SinkFunction };
    return typeof (value as Sink | null)?.write === "function" ? (value as Sink) : undefined;
  },
};

const channelsType: OptionType<[string, unknown][]> = {
  expected: 'levels by channel, such as { billing: "debug" }',
  parse: (value) => (typeof value === "object" && value && !Array.isArray(value) ? Object.entries(value) : undefined),
};

/** Checks the options, fills them in from the environment and the defaults, and makes the sinks that they ask for. */
export function resolveOptions(options: LoggingOptions, environment: Environment) {
  const reader = new OptionReader(options, environment);
  const checkLevel = (level: string) => checkOption("level in LOGFERRY_LEVEL", level, levelType);
  const levels = new Map<string, Level>([["", "info"], ...levelsOfText(environment.LOGFERRY_LEVEL ?? "", checkLevel)]);
  const severity = reader.read("severity", levelType);
  if (severity) levels.set("", severity);
  for (const [channel, level] of reader.read("channels", channelsType) ?? []) {
    levels.set(channel, checkOption(`option channels.${channel}`, level, levelType));
  }

  const sinks = reader.read("sinks", types.arrayOf(sinkType)) ?? [];
  const filename = reader.read("filename", types.text, "LOGFERRY_FILENAME");
  const directory = reader.read("outputDirectory", types.text, "LOGFERRY_OUTPUT_DIRECTORY") ?? ".";
  const rotation = readRotation(reader);
  if (filename) sinks.push(new FileSink(resolve(directory, filename), rotation));
  const format = reader.read("consoleFormat", types.oneOf(CONSOLE_FORMATS), "LOGFERRY_CONSOLE_FORMAT") ?? "auto";
  if (reader.read("outputToConsole", types.boolean, "LOGFERRY_CONSOLE") ?? sinks.length === 0) {
    sinks.push(new ConsoleSink({ format }));
  }

  const settings = {
    levels,
    sinks,
    tags: reader.read("tag", types.names, "LOGFERRY_TAG") ?? [],
    redact: reader.read("redact", types.names, "LOGFERRY_REDACT") ?? [],
    timeoutMs: reader.read("timeoutMs", types.milliseconds, "LOGFERRY_TIMEOUT_MS") ?? DEFAULT_TIMEOUT_MS,
    handleSignals: reader.read("handleSignals", types.boolean, "LOGFERRY_HANDLE_SIGNALS") ?? false,
    captureErrors: reader.read("captureErrors", types.boolean, "LOGFERRY_CAPTURE_ERRORS") ?? false,
    onDiagnostic: reader.read("onDiagnostic", types.callback<DiagnosticHandler>()),
  };
  reader.refuseUnknown();
  return settings;
}
