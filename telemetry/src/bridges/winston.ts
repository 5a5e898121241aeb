import {
  Bindings,
  compose,
  contextAsLogged,
  describeError,
  envelopeMember,
  formatLine,
  isError,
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
/** Our key for the details of a logged error. Formats preserve it, as they do winston's own symbols. */
const ERROR = Symbol("logferry.error");

/** Its message and its stack stay fields of the record, where a format may mask them. */
interface LoggedError {
  readonly type: unknown;
  readonly cause?: unknown;
  /** Whether the record's message is the error's. */
  readonly isMessage: boolean;
}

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
    const error = info[ERROR] as LoggedError | undefined;
    const subject = {
      ...contextAsLogged(),
      ...fields,
      ...Object.fromEntries(others),
      ...(error && { "exception.type": error.type, "exception.cause": error.cause }),
      ...(error?.isMessage && { "exception.message": message }),
      "exception.stacktrace": stack,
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
  const error = [info, message].find(isError);
  if (error) {
    // winston writes its own fields onto an error that is logged by itself, so only these are surely the error's.
    const { type, stacktrace, cause } = describeError(error);
    return { ...info, message: error.message, stack: stacktrace, [ERROR]: { type, cause, isMessage: true } };
  }
  // winston has already copied the message and the stack of this one.
  const [further] = Array.isArray(info[SPLAT]) ? info[SPLAT] : [];
  return isError(further) ? { ...info, [ERROR]: { type: describeError(further).type, isMessage: false } } : info;
}

export default LogferryTransport;
