import {
  Bindings,
  compose,
  describeError,
  envelopeMember,
  formatLine,
  type Severity,
} from "@logferry/logging/portable";
import Transport from "winston-transport";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { activeSpanIds } from "../tracing/ids.js";
import { type BridgeOptions, StandaloneStreaming } from "./standalone.js";

/** winston's options for a transport, and Logferry's. */
export type WinstonTransportOptions = BridgeOptions &
  Pick<Transport.TransportStreamOptions, "level" | "format" | "silent" | "handleExceptions" | "handleRejections">;

// winston's npm and syslog levels.
const SEVERITIES = new Map<unknown, Severity>([
  ...["silly", "trace"].map((name) => [name, "trace"] as const),
  ...["verbose", "debug"].map((name) => [name, "debug"] as const),
  ...["http", "info", "notice"].map((name) => [name, "info"] as const),
  ...["warn", "warning"].map((name) => [name, "warn"] as const),
  ["error", "error"],
  ...["crit", "alert", "emerg", "fatal"].map((name) => [name, "fatal"] as const),
]);

const ROUTE = { redaction: undefined, activeSpan: activeSpanIds, activeFields: undefined };
const UNBOUND = Bindings.none();

/** A winston transport that sends records to a collector, through the spool. */
export class LogferryTransport extends Transport {
  readonly streaming: TelemetryStreamingService;

  constructor({ level, format, silent, handleExceptions, handleRejections, ...options }: WinstonTransportOptions = {}) {
    super({ level, format, silent, handleExceptions, handleRejections });
    this.streaming = new StandaloneStreaming(options);
  }

  override log(info: Record<string | symbol, unknown>, next: () => void): void {
    // A format may have coloured `level`, and may have written `timestamp` in any way, so neither is used.
    const { level: _level, timestamp: _timestamp, message, stack, service, logger, label, ...fields } = info;
    const level = info[Symbol.for("level")];
    const severity = SEVERITIES.get(level) ?? "info";
    const [channel, name] = [logger ?? label, service].map((value) => (typeof value === "string" ? value : undefined));
    const others = Object.entries({ service, logger, label }).filter(
      ([, value]) => value !== channel && value !== name,
    );
    const error = info instanceof Error ? exceptionOf(info) : { "exception.stacktrace": stack };
    const subject = {
      ...fields,
      ...Object.fromEntries(others),
      ...error,
      level: SEVERITIES.has(level) ? undefined : level,
    };
    const { body, parts } = compose(ROUTE, UNBOUND, subject, message ?? "");
    this.streaming.exportLine(
      formatLine(severity, body, envelopeMember("logger", channel), envelopeMember("service", name), parts),
    );
    if (severity === "fatal") this.streaming.flushSync();
    next();
  }

  /** `logger.end()` comes here, so the logger's `finish` event follows the delivery. */
  override _final(done: () => void): void {
    void this.streaming.shutdown().then(() => done());
  }

  override close = (): void => void this.streaming.shutdown();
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
