import {
  Bindings,
  compose,
  describeError,
  envelopeMember,
  formatLine,
  isError,
  messageOf,
} from "@logferry/logging/portable";
import Transport from "winston-transport";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { activeSpanIds } from "../tracing/active-span.js";
import { SEVERITY_OF_NAME } from "./level-names.js";
import { type BridgeOptions, startStandalone } from "./standalone.js";

/** winston's options for a transport, and Logferry's. */
export type WinstonTransportOptions = BridgeOptions &
  Pick<Transport.TransportStreamOptions, "level" | "format" | "silent" | "handleExceptions" | "handleRejections">;

type Info = Record<string | symbol, unknown>;

const LEVEL = Symbol.for("level");
/** winston's key for the arguments after the message. */
const SPLAT = Symbol.for("splat");
/** Our key for the error that was logged, which a format passes on as it does winston's own symbols. */
const ERROR = Symbol("logferry.error");

const ROUTE = { redaction: undefined, activeSpan: activeSpanIds };
const UNBOUND = Bindings.none();

/** A winston transport that sends records to a collector, through the spool. */
export class LogferryTransport extends Transport {
  readonly streaming: TelemetryStreamingService;

  constructor({ level, format, silent, handleExceptions, handleRejections, ...options }: WinstonTransportOptions = {}) {
    super({ level, format, silent, handleExceptions, handleRejections });
    this.streaming = startStandalone(options);
  }

  /** The transport's own format gets a copy of the record, which lacks an error's message and stack unless they are fields. */
  override write(info: unknown, ...rest: unknown[]): boolean {
    return Reflect.apply(super.write, this, [withErrorApart(info as Info), ...rest]);
  }

  override log(info: Info, next: () => void): void {
    // A format may have coloured `level`, and may have written `timestamp` in any way, so neither is used.
    const { level: _level, timestamp: _timestamp, message, stack, service, logger, label, ...fields } = info;
    const level = info[LEVEL];
    const severity = SEVERITY_OF_NAME.get(level) ?? "info";
    const [channel, name] = [logger ?? label, service].map((value) => (typeof value === "string" ? value : undefined));
    const others = Object.entries({ service, logger, label }).filter(
      ([, value]) => value !== channel && value !== name,
    );
    const error = info[ERROR];
    const subject = {
      ...fields,
      ...Object.fromEntries(others),
      ...(isError(error) ? exceptionOf(error) : { "exception.stacktrace": stack }),
      level: SEVERITY_OF_NAME.has(level) ? undefined : level,
    };
    const { body, parts } = compose(ROUTE, UNBOUND, subject, message ?? "");
    const line = formatLine(severity, body, envelopeMember("logger", channel), envelopeMember("service", name), parts);
    this.streaming.exportLine(line, severity);
    if (severity === "fatal") this.streaming.flushSync();
    next();
  }

  /** `logger.end()` comes here, so the logger's `finish` event follows the delivery. */
  override _final(done: () => void): void {
    void this.streaming.shutdown().then(() => done());
  }

  override close = (): void => void this.streaming.shutdown();
}

/** Finds the error of `logger.error(error)`, `logger.error({ message: error })` and `logger.error("text", error)`. */
function withErrorApart(info: Info): Info {
  const { message } = info;
  const further = Array.isArray(info[SPLAT]) ? info[SPLAT] : [];
  const error = [info, message, ...further].find(isError);
  if (!error) return info;
  return { ...info, message: isError(message) ? messageOf(message) : message, stack: error.stack, [ERROR]: error };
}

/** winston writes its own fields onto an error that is logged by itself, so these alone are surely the error's. */
function exceptionOf(error: Error): Record<string, unknown> {
  const { type, message, stacktrace, cause } = describeError(error);
  return {
    "exception.type": type,
    "exception.message": message,
    "exception.stacktrace": stacktrace,
    "exception.cause": cause,
  };
}

export default LogferryTransport;
