import { checkOption, optionTypes } from "@logferry/logging/internal";
import type { Command } from "commander";
import { FILTER } from "../../query/filter.js";
import { LOGS_QUERY } from "../../query/reads.js";
import { type EndpointFlags, parametersOf, withClient, withEndpoint, withFormat, withParameters } from "../flags.js";
import { entryPrinter } from "../output/entries.js";
import type { Format } from "../output/printer.js";
import { counted, tell } from "../output/terminal.js";

const PARAMETERS = { ...FILTER, order: LOGS_QUERY.order };
const PAGE_ENTRIES = 1000;

/** Adds `logferry logs`. */
export function addLogs(program: Command): void {
  const command = program.command("logs").description("print entries");
  withParameters(command, PARAMETERS).option("--limit <number|all>", "the most entries to print", "100");
  withEndpoint(withFormat(command)).action(logs);
}

async function logs(flags: EndpointFlags & { format: Format; limit: string; from?: string }): Promise<void> {
  const limit =
    flags.limit === "all" ? Infinity : checkOption("--limit", flags.limit, optionTypes.integer(1, 10 ** 12));
  const query = parametersOf(flags, PARAMETERS);
  const printer = entryPrinter(flags.format);
  let printed = 0;
  let cursor: string | undefined;
  await withClient(flags, async (client) => {
    do {
      const page = await client.getLogs({ ...query, cursor, limit: Math.min(limit - printed, PAGE_ENTRIES) });
      if (page.entries.length > 0) await printer.print(page.entries);
      printed += page.entries.length;
      cursor = page.next_cursor ?? undefined;
    } while (cursor && printed < limit);
  });
  await printer.end();
  if (flags.format !== "table") return;
  if (printed === 0)
    tell(flags.from ? "No entries match." : "No entries match in 24 hours. Look further back with --from.");
  if (cursor) tell(`More than these ${counted(printed, "entry", "entries")} match. Raise --limit to see them.`);
}
