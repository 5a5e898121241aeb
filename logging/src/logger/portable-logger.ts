// A logger with pino's calls, for where pino does not run: browsers and edge runtimes.
import { envelopeMember } from "../record/line.js";
import type { Redaction } from "../record/redaction.js";
import { SEVERITIES, type Severity } from "../record/severity.js";
import { encodeValue } from "../record/value.js";
import { Bindings } from "./bindings.js";
import { type Composed, compose } from "./compose.js";
import { emit } from "./emit.js";
import { inheritedLevel, LEVELS } from "./levels.js";
import { current, type Route } from "./route.js";
import { PLACEHOLDER, unusedErrors } from "./unused-errors.js";

/** A log call, as in pino: an optional object or error, a message, and the arguments of its `%s`, `%d` and `%j`. */
export type LogCall = (subject: unknown, ...args: unknown[]) => void;

/** A channel's logger. */
export type PortableLogger = Record<Severity, LogCall> & {
  child(fields: Record<string, unknown>): PortableLogger;
  isLevelEnabled(level: string): boolean;
};

/** The logger of a channel, such as `checkout.cart`. It is silent until `startTelemetry` has been called. */
export function makePortableLogger(channel: string): PortableLogger {
  return loggerOnRoute(channel, () => current.route);
}

/** Creates a logger that looks up its route at each call. */
export function loggerOnRoute(
  channel: string,
  findRoute: () => Route | undefined,
  bindings = Bindings.none(),
): PortableLogger {
  const member = envelopeMember("logger", channel);
  const isLevelEnabled = (level: string) => {
    const route = findRoute();
    if (!route) return false;
    return LEVELS.indexOf(level as Severity) >= LEVELS.indexOf(inheritedLevel(route.levels, channel));
  };
  const child = (fields: Record<string, unknown>) =>
    loggerOnRoute(channel, findRoute, bindings.extend(fields, bindings.serializers, findRoute()?.redaction));

  const logger = { child, isLevelEnabled } as PortableLogger;
  for (const severity of SEVERITIES) {
    logger[severity] = (...args) => {
      const route = findRoute();
      if (route && isLevelEnabled(severity)) emit(route, severity, member, composeCall(route, bindings, args));
    };
  }
  return logger;
}

function composeCall(route: Route, bindings: Bindings, args: unknown[]): Composed {
  const { redaction } = route;
  const [subject, message, ...values] = typeof args[0] === "object" ? args : [null, ...args];
  try {
    const errors = unusedErrors(args);
    const bound = errors ? bindings.extend(errors, bindings.serializers, redaction) : bindings;
    const text = typeof message === "string" ? printf(message, values, redaction) : message;
    return compose(route, bound, subject as object | null, text);
  } catch {
    // The first argument's keys cannot be listed, as with a revoked proxy.
    return compose(route, bindings, null, message);
  }
}

function printf(message: string, values: unknown[], redaction: Redaction): string {
  if (values.length === 0) return message;
  return message.replace(PLACEHOLDER, (mark) => {
    if (mark === "%%") return "%";
    if (values.length === 0) return mark;
    const value = values.shift();
    return typeof value === "object" ? String(encodeValue(value, redaction)) : String(value);
  });
}
