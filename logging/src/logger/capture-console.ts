import { format } from "node:util";
import { isError, messageOf } from "../record/exception.js";
import { parseJson } from "../record/json.js";
import { encodeValue } from "../record/value.js";
import { makeLogger } from "./channels.js";
import { current } from "./route.js";

const SEVERITY_OF_METHOD = {
  trace: "trace",
  debug: "debug",
  log: "info",
  info: "info",
  warn: "warn",
  error: "error",
} as const;

/**
 * Routes `console.log` and its kin into a channel, and returns a function that undoes that. While there is no
 * lifecycle manager, and for what a sink itself prints, the console works as before.
 */
export function captureConsole(channel = "console"): () => void {
  const log = makeLogger(channel);
  const originals: Partial<Console> = {};
  let logging = false;
  for (const method of Object.keys(SEVERITY_OF_METHOD) as (keyof typeof SEVERITY_OF_METHOD)[]) {
    const original = console[method];
    originals[method] = original;
    console[method] = (...args: unknown[]) => {
      const severity = SEVERITY_OF_METHOD[method];
      if (logging || !current.route) return original.apply(console, args);
      if (!log.isLevelEnabled(severity)) return;
      logging = true;
      try {
        const err = args.find(isError);
        log[severity](
          { err },
          "%s",
          format(...args.map((argument) => (err && argument === err ? messageOf(err) : masked(argument)))),
        );
      } finally {
        logging = false;
      }
    };
  }
  return () => void Object.assign(console, originals);
}

function masked(argument: unknown): unknown {
  const redaction = current.route?.redaction;
  return redaction && typeof argument === "object" ? parseJson(encodeValue(argument, redaction) ?? "null") : argument;
}
