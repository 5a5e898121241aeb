// Pino supplies the calls: level methods that are no-ops when disabled, printf, `child` and its options. The line
// itself is ours, because pino can neither nest bound fields under `attributes` nor let a call replace a bound key.
import pino from "pino";
import { isError, messageOf, readProperty } from "../record/exception.js";
import { formatLine } from "../record/line.js";
import { severityOfPinoLevel } from "../record/severity.js";
import { encodeValue } from "../record/value.js";
import { Bindings } from "./bindings.js";
import { addField, copyFields, type Fields, spreadException } from "./fields.js";
import { current } from "./route.js";
import { type Serializers, serializersOf } from "./serializers.js";

const { writeSym, formatOptsSym } = pino.symbols;

/** The key of a logger's `logger` envelope member. */
export const CHANNEL = Symbol("logferry.channel");
const BINDINGS = Symbol("logferry.bindings");
const SERIALIZERS = Symbol("logferry.serializers");

/** A pino logger with the state that its children inherit through their prototype. */
export interface ChannelLogger extends pino.Logger {
  [CHANNEL]: string;
  [BINDINGS]: Bindings;
  [SERIALIZERS]: Serializers;
}

function write(this: ChannelLogger, subject: object | null, message: unknown, level: number): void {
  const { route } = current;
  if (route === undefined) return;
  const serializers = this[SERIALIZERS];
  let fields = subject === null ? undefined : ((subject instanceof Error ? { err: subject } : subject) as Fields);
  let body = message;
  if (fields !== undefined) {
    if (body === undefined) [body, fields] = messageFromFields(fields);
    fields = spreadException(fields, serializers);
  }

  const parts = this[BINDINGS].begin(fields, route.redaction);
  if (fields !== undefined) {
    for (const key of Object.keys(fields))
      addField(parts, key, readProperty(fields, key), serializers, route.redaction);
  }
  if (route.tags !== undefined && !route.tags.has(parts.tag)) return;
  if (parts.traceId === undefined) {
    const span = route.activeSpan?.();
    parts.traceId = span?.traceId;
    parts.spanId ??= span?.spanId;
  }

  const severity = severityOfPinoLevel(level);
  const text = typeof body === "string" ? body : (stringify(body) ?? "");
  route.write(formatLine(severity, text, this[CHANNEL], route.service, parts), severity);
}

/** The message of a call that passed none: its `msg` field or its error's, as in pino. */
function messageFromFields(fields: Fields): [string, Fields] {
  if (isError(fields)) return [messageOf(fields), { err: fields }];
  const message = readProperty(fields, "msg");
  if (typeof message === "string") return [message, copyFields(fields, "msg")];
  const error = readProperty(fields, "err") ?? readProperty(fields, "error");
  return [isError(error) ? messageOf(error) : "", fields];
}

function stringify(value: unknown): string | undefined {
  return encodeValue(value, current.route?.redaction);
}

/** Pino reads and formats the arguments before `write` sees them, and either can throw. */
function logWithoutThrowing(this: pino.Logger, args: Parameters<pino.LogFn>, log: pino.LogFn, level: number): void {
  try {
    log.apply(this, args);
  } catch (error) {
    const [first]: unknown[] = args;
    const message = args.find((argument) => typeof argument === "string");
    const fields = { ...readableFields(first), "logferry.error": messageOf(error) };
    write.call(this as ChannelLogger, fields, message ?? "", level);
  }
}

function readableFields(subject: unknown): Fields {
  try {
    // The round trip leaves plain data, which cannot throw again.
    return typeof subject === "object" ? { ...JSON.parse(stringify(copyFields(subject ?? {})) ?? "{}") } : {};
  } catch {
    return {};
  }
}

function createRoot(): ChannelLogger {
  const options = { level: "silent", base: null, hooks: { logMethod: logWithoutThrowing } };
  const root = pino(options, { write() {} }) as ChannelLogger;
  const pinoChild = root.child<never>;
  const none: Serializers = Object.create(null);
  return Object.assign(root, {
    [CHANNEL]: "",
    [SERIALIZERS]: none,
    [BINDINGS]: new Bindings({}, none, undefined),
    [writeSym]: write,
    [formatOptsSym]: { stringify },
    child(this: ChannelLogger, fields: Fields, childOptions?: pino.ChildLoggerOptions) {
      const child = pinoChild.call(this, {}, childOptions) as ChannelLogger;
      if (childOptions?.serializers || childOptions?.redact) child[SERIALIZERS] = serializersOf(child);
      child.setBindings(fields);
      return child;
    },
    setBindings(this: ChannelLogger, fields: Fields) {
      this[BINDINGS] = this[BINDINGS].extend(fields ?? {}, this[SERIALIZERS], current.route?.redaction);
    },
    bindings(this: ChannelLogger) {
      return { ...this[BINDINGS].fields };
    },
    flush(done?: () => void) {
      void Promise.resolve(current.route?.flush()).then(() => done?.());
    },
  });
}

/** The pino logger from which every channel descends. */
export const root = createRoot();
