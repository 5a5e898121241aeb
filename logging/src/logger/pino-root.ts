// Pino supplies the calls: level methods that are no-ops when disabled, printf, `child` and its options. The line
// itself is ours, because pino can neither nest bound fields under `attributes` nor let a call replace a bound key.
import pino from "pino";
import { messageOf } from "../record/exception.js";
import { severityOfPinoLevel } from "../record/severity.js";
import { encodeValue } from "../record/value.js";
import { Bindings } from "./bindings.js";
import { compose } from "./compose.js";
import { emit } from "./emit.js";
import { copyFields, type Fields } from "./fields.js";
import { current } from "./route.js";
import { HELD_BELOW } from "./routing.js";
import { serializersOf } from "./serializers.js";
import { unusedErrors } from "./unused-errors.js";

const { writeSym, formatOptsSym } = pino.symbols;

/** The key under which a logger keeps its channel, serialized as the `logger` member of its lines. */
export const CHANNEL = Symbol("logferry.channel");
const BINDINGS = Symbol("logferry.bindings");

/** A pino logger with the state that its children inherit through their prototype. */
export interface ChannelLogger extends pino.Logger {
  [CHANNEL]: string;
  [BINDINGS]: Bindings;
  [HELD_BELOW]: number;
}

function write(this: ChannelLogger, firstArgument: object | null, message: unknown, level: number): void {
  const { route } = current;
  if (route === undefined) return;
  const record = compose(route, this[BINDINGS], firstArgument, message);
  emit(route, severityOfPinoLevel(level), this[CHANNEL], record, level < this[HELD_BELOW]);
}

function stringify(value: unknown): string | undefined {
  return encodeValue(value, current.route?.redaction);
}

/** Pino reads and formats the arguments before `write` sees them, and either can throw. */
function logWithoutThrowing(this: pino.Logger, args: Parameters<pino.LogFn>, log: pino.LogFn, level: number): void {
  try {
    const errors = unusedErrors(args);
    log.apply(errors ? this.child(errors) : this, args);
  } catch (error) {
    const [first]: unknown[] = args;
    const message = args.find((argument) => typeof argument === "string");
    const fields = { ...readableFields(first), "logferry.error": messageOf(error) };
    write.call(this as ChannelLogger, fields, message ?? "", level);
  }
}

function readableFields(firstArgument: unknown): Fields {
  try {
    // The round trip leaves plain data, which cannot throw again.
    return typeof firstArgument === "object"
      ? { ...JSON.parse(stringify(copyFields(firstArgument ?? {})) ?? "{}") }
      : {};
  } catch {
    return {};
  }
}

function createRoot(): ChannelLogger {
  const options = { level: "silent", base: null, hooks: { logMethod: logWithoutThrowing } };
  const root = pino(options, { write() {} }) as ChannelLogger;
  const pinoChild = root.child<never>;

  return Object.assign(root, {
    [CHANNEL]: "",
    [HELD_BELOW]: 0,
    [BINDINGS]: Bindings.none(),
    [writeSym]: write,
    [formatOptsSym]: { stringify },
    child(this: ChannelLogger, fields: Fields, childOptions?: pino.ChildLoggerOptions) {
      const child = pinoChild.call(this, {}, childOptions) as ChannelLogger;
      const serializers =
        childOptions?.serializers || childOptions?.redact ? serializersOf(child) : this[BINDINGS].serializers;
      child[BINDINGS] = this[BINDINGS].extend(fields ?? {}, serializers, current.route?.redaction);
      if (childOptions?.level && childOptions.level !== this.level) child[HELD_BELOW] = 0;
      return child;
    },
    setBindings(this: ChannelLogger, fields: Fields) {
      this[BINDINGS] = this[BINDINGS].extend(fields ?? {}, this[BINDINGS].serializers, current.route?.redaction);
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
