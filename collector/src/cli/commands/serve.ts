import { setFlagsFromString } from "node:v8";
import { ConsoleSink, LifecycleManager } from "@logferry/logging";
import type { Command } from "commander";
import { COLLECTOR_FLAGS, type CollectorOptions } from "../../config/options.js";
import { withFlags } from "../flags.js";
import { print } from "../output/terminal.js";
import { untilSignalled } from "../signals.js";

/** Adds `logferry serve`. */
export function addServe(program: Command): void {
  withFlags(program.command("serve").description("run a collector"), COLLECTOR_FLAGS).action(serve);
}

async function serve(options: CollectorOptions): Promise<void> {
  const signalled = untilSignalled();
  // On a large machine, V8 lets the heap grow to four times its live size. That garbage would be most of a busy
  // collector's memory.
  setFlagsFromString("--heap-growing-percent=120");
  // Imported here so that the other commands, which need no server, start faster.
  const { startCollector } = await import("../../collector.js");
  const logging = new LifecycleManager({
    sinks: [new ConsoleSink({ stream: "stderr", format: consoleFormat() })],
    outputToConsole: false,
  });
  try {
    const collector = await startCollector(options, logging);
    await print(`${collector.url}\n`);
    await signalled;
    await collector.stop();
  } finally {
    await logging.shutdown();
  }
}

function consoleFormat(): "pretty" | "json" | "auto" {
  const format = process.env.LOGFERRY_CONSOLE_FORMAT?.trim().toLowerCase();
  return format === "pretty" || format === "json" ? format : "auto";
}
