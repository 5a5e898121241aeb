import {
  Bindings,
  compose,
  encodeValue,
  envelopeMember,
  formatLine,
  inheritedLevel,
  LEVELS,
  type Level,
  type Redaction,
  SEVERITIES,
  type Severity,
} from "@logferry/logging/portable";

/** A log call, as in pino: an optional object or error, a message, and the arguments of its `%s`, `%d` and `%j`. */
export type LogCall = (subject: unknown, ...args: unknown[]) => void;

/** A channel's logger. */
export type Logger = Record<Severity, LogCall> & { child(fields: Record<string, unknown>): Logger };

/** What loggers need from the telemetry that is running. */
export interface BrowserRoute {
  readonly levels: Map<string, Level>;
  readonly redaction: Redaction;
  write(line: string): void;
}

/** The route that every logger writes to. Without one, loggers are silent. */
export const current: { route?: BrowserRoute | undefined } = {};

/** The logger of a channel, such as `checkout.cart`. It is silent until `startTelemetry` has been called. */
export function makeLogger(channel: string): Logger {
  return loggerOf(channel, Bindings.none());
}

function loggerOf(channel: string, bindings: Bindings): Logger {
  const call =
    (severity: Severity): LogCall =>
    (first, ...rest) => {
      const { route } = current;
      if (!route || LEVELS.indexOf(severity) < LEVELS.indexOf(inheritedLevel(route.levels, channel))) return;
      const { redaction } = route;
      const write = (subject: object | null, message: unknown) => {
        const { body, parts } = compose(
          { redaction, activeSpan: undefined, activeFields: undefined },
          bindings,
          subject,
          message,
        );
        route.write(formatLine(severity, body, envelopeMember("logger", channel), "", parts));
      };
      const [subject, message, ...args] = typeof first === "object" ? [first, ...rest] : [null, first, ...rest];
      try {
        write(subject as object | null, typeof message === "string" ? printf(message, args, redaction) : message);
      } catch {
        // The subject cannot even be listed, as a revoked proxy cannot.
        write(null, message);
      }
    };
  const calls = Object.fromEntries(SEVERITIES.map((severity) => [severity, call(severity)])) as Record<
    Severity,
    LogCall
  >;
  return {
    ...calls,
    child: (fields) => loggerOf(channel, bindings.extend(fields, bindings.serializers, current.route?.redaction)),
  };
}

function printf(message: string, args: unknown[], redaction: Redaction): string {
  if (args.length === 0) return message;
  return message.replace(/%[sdifjoO%]/g, (mark) => {
    if (mark === "%%" || args.length === 0) return mark === "%%" ? "%" : mark;
    const value = args.shift();
    return typeof value === "object" ? String(encodeValue(value, redaction)) : String(value);
  });
}
