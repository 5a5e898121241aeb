import { format, stripVTControlCharacters } from "node:util";
import { isError, messageOf } from "../record/exception.js";
import { parseJson } from "../record/json.js";
import type { Redaction } from "../record/redaction.js";
import type { Severity } from "../record/severity.js";
import { encodeValue } from "../record/value.js";
import { makeLogger } from "./channels.js";
import { loggerOnRoute } from "./portable-logger.js";
import { current, type Route } from "./route.js";

const SEVERITY_OF_METHOD = {
  trace: "trace",
  debug: "debug",
  log: "info",
  info: "info",
  warn: "warn",
  error: "error",
} as const;

type Method = keyof typeof SEVERITY_OF_METHOD;

const METHODS = Object.keys(SEVERITY_OF_METHOD) as Method[];

/**
 * Routes `console.log` and the related methods into a channel, and returns a function that undoes that. While there is
 * no lifecycle manager, and for what a sink itself prints, the console works as before.
 */
export function captureConsole(channel = "console"): () => void {
  const log = makeLogger(channel);
  const originals: Partial<Console> = {};
  let logging = false;
  for (const method of METHODS) {
    const original = console[method];
    const severity = SEVERITY_OF_METHOD[method];
    originals[method] = original;
    console[method] = (...args: unknown[]) => {
      if (logging || !current.route || current.route.isPreload) return original.apply(console, args);
      if (!log.isLevelEnabled(severity)) return;
      logging = true;
      try {
        const { err, text } = describeCall(args, current.route.redaction);
        log[severity]({ err }, "%s", text);
      } finally {
        logging = false;
      }
    };
  }
  return () => void Object.assign(console, originals);
}

/** Logs each console call on a route from now on, and lets the console print it as before. */
export function copyConsole(channel: string, findRoute: () => Route | undefined): void {
  const log = loggerOnRoute(channel, findRoute);
  let copying = false;
  const copy = (severity: Severity, args: unknown[]) => {
    if (copying || !log.isLevelEnabled(severity)) return;
    copying = true;
    try {
      const { err, text } = describeCall(args, findRoute()?.redaction, true);
      log[severity]({ err }, stripVTControlCharacters(text));
    } catch {
      // If an argument cannot be formatted, the console itself reports that.
    } finally {
      copying = false;
    }
  };

  const printError = console.error;
  for (const method of METHODS) {
    const original = console[method];
    const printAndCopy = (...args: unknown[]) => {
      // The console's own `trace` would show this function in its stack, and be copied again as an error.
      if (method === "trace") printError.call(console, stackAbove(printAndCopy, format(...args)));
      else original.apply(console, args);
      copy(SEVERITY_OF_METHOD[method], args);
    };
    console[method] = printAndCopy;
  }
}

function stackAbove(callee: () => void, message: string): string {
  const trace = { name: "Trace", message, stack: "" };
  Error.captureStackTrace(trace, callee);
  return trace.stack;
}

/** Formats a call as the console would, redacted, and extracts its first error. `isPreview` is as in `encodeValue`. */
function describeCall(
  args: unknown[],
  redaction: Redaction,
  isPreview = false,
): { err: Error | undefined; text: string } {
  const err = args.find(isError);
  const shown = args.map((argument) =>
    err && argument === err ? messageOf(err) : masked(argument, redaction, isPreview),
  );
  return { err, text: format(...shown) };
}

function masked(argument: unknown, redaction: Redaction, isPreview: boolean): unknown {
  if (!redaction || typeof argument !== "object") return argument;
  return parseJson(encodeValue(argument, redaction, "", { ancestors: [], objects: 0, isPreview }) ?? "null");
}
