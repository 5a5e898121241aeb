// Observes uncaught errors without changing how Node exits. A listener for `uncaughtException` or `unhandledRejection`
// would keep the process alive, and supervisors such as pm2 count those listeners to decide whether to exit.
import { isError, messageOf } from "../record/exception.js";
import { shared } from "./shared.js";

/** The channel on which uncaught errors are logged. */
export const UNCAUGHT_CHANNEL = "process";

/** An uncaught error, as the arguments of a log call. */
export interface Uncaught {
  /** `error` for a rejection that does not end the process. */
  readonly severity: "error" | "fatal";
  readonly fields: Record<string, unknown>;
  readonly message: string;
}

type Watcher = (uncaught: Uncaught) => void;

const uncaught = shared("uncaught", () => ({ watchers: new Set<Watcher>(), installed: false }));

/** Calls a watcher for each uncaught error and unhandled rejection. Returns a function that unsubscribes it. */
export function watchUncaught(watcher: Watcher): () => void {
  if (!uncaught.installed) install();
  uncaught.watchers.add(watcher);
  return () => void uncaught.watchers.delete(watcher);
}

function install(): void {
  uncaught.installed = true;
  process.on("uncaughtExceptionMonitor", (error) => report("fatal", error));
  // Rejections have no such monitor. One with no listener becomes an uncaught exception, and is reported as that.
  const emit = process.emit as (event: string | symbol, ...args: unknown[]) => boolean;
  function emitAndReport(this: NodeJS.Process, event: string | symbol, ...args: unknown[]): boolean {
    if (event === "unhandledRejection" && survivesRejections()) report("error", args[0]);
    return emit.call(this, event, ...args);
  }
  process.emit = emitAndReport as typeof process.emit;
}

function survivesRejections(): boolean {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(" ")}`;
  const mode = /--unhandled-rejections[= ]([\w-]+)/.exec(flags)?.[1];
  if (mode === "strict") return false;
  return (mode !== undefined && mode !== "throw") || process.listenerCount("unhandledRejection") > 0;
}

function report(severity: Uncaught["severity"], thrown: unknown): void {
  const fields = isError(thrown) ? { err: thrown } : { thrown };
  for (const watcher of uncaught.watchers) watcher({ severity, fields, message: messageOf(thrown) });
}
