import type { Command } from "commander";
import { TRACES_QUERY } from "../../query/traces.js";
import { Api } from "../api.js";
import { type EndpointFlags, parametersOf, withEndpoint, withFormat, withParameters } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { printMessage } from "../output/terminal.js";

const { error: _, limit, ...PARAMETERS } = TRACES_QUERY;
const COLUMNS = ["timestamp", "trace_id", "duration_ms", "span_count", "error_count", "name", "services"];

type TracesFlags = EndpointFlags & { format: Format; error?: boolean; limit?: string; from?: string };

/** Adds `logferry traces`. */
export function addTraces(program: Command): void {
  const command = program
    .command("traces")
    .description("list the newest traces that have a span matching all the flags");
  withParameters(command, PARAMETERS)
    .option("--failed, --error", "Only traces with a failed span.")
    .option("-n, --limit <number>", limit.description);
  withEndpoint(withFormat(command)).action(async (flags: TracesFlags) => {
    const { traces } = await new Api(flags).call("GET /traces", parametersOf(flags, TRACES_QUERY));
    if (flags.format !== "table") return printObjects(flags.format, COLUMNS, traces);
    if (traces.length === 0)
      return printMessage(
        flags.from ? "No traces match." : "No traces match in the last 24 hours. Look further back with --from.",
      );
    const shown = traces.map((trace) => ({
      ...trace,
      duration_ms: Math.round(trace.duration_ms * 10) / 10,
      services: trace.services.join(", "),
    }));
    await printObjects("table", COLUMNS, shown);
  });
}
