import { makeLogger, type Severity } from "@logferry/logging";
import { copyFields, isError, isObject } from "@logferry/logging/portable";

const STACK = /\n\s+at .+:\d+:\d+/;

/**
 * A `LoggerService` for NestJS: `NestFactory.create(AppModule, { logger: new NestLogger() })`. The context of a call,
 * which is usually its class's name, is the channel.
 */
export class NestLogger {
  verbose(message: unknown, ...rest: unknown[]): void {
    write("trace", message, rest);
  }

  debug(message: unknown, ...rest: unknown[]): void {
    write("debug", message, rest);
  }

  log(message: unknown, ...rest: unknown[]): void {
    write("info", message, rest);
  }

  warn(message: unknown, ...rest: unknown[]): void {
    write("warn", message, rest);
  }

  error(message: unknown, ...rest: unknown[]): void {
    write("error", message, rest);
  }

  fatal(message: unknown, ...rest: unknown[]): void {
    write("fatal", message, rest);
  }
}

/** Nest passes the message, then whatever the caller added, such as a stack trace, and last the context. */
function write(severity: Severity, message: unknown, rest: unknown[]): void {
  const last = rest.at(-1);
  const hasContext = typeof last === "string" && last !== "" && !STACK.test(last);
  const log = makeLogger(hasContext ? last : "nest");
  if (!log.isLevelEnabled(severity)) return;

  const values = hasContext ? rest.slice(0, -1) : rest;
  if (typeof message !== "object") {
    log[severity](fieldsOf(values), String(message));
    return;
  }
  // An object may bring its own message, and an error does.
  const { message: text, ...fields } = fieldsOf([message, ...values]);
  if (typeof text === "string") log[severity](fields, text);
  else log[severity]({ ...fields, message: text });
}

function fieldsOf(values: unknown[]): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  const others: unknown[] = [];
  for (const value of values) {
    if (isError(value) && fields.err === undefined) fields.err = value;
    else if (typeof value === "string" && STACK.test(value)) fields["exception.stacktrace"] = value;
    else if (isObject(value) && value.constructor?.name === "Object") Object.assign(fields, copyFields(value));
    else if (value !== undefined) others.push(value);
  }
  if (others.length > 0) fields.values = others;
  return fields;
}
