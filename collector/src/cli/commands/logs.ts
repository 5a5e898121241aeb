import { checkOption, optionTypes } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { type Command, Option } from "commander";
import { FILTER } from "../../query/filter.js";
import { LOGS_QUERY } from "../../query/reads.js";
import { Api } from "../api.js";
import {
  type EndpointFlags,
  filterOf,
  parametersOf,
  withClient,
  withEndpoint,
  withFilter,
  withFormat,
  withParameters,
} from "../flags.js";
import { entryPrinter } from "../output/entries.js";
import { type Format, printObjects } from "../output/printer.js";
import { counted, tell, tellOfNoMatch } from "../output/terminal.js";

const ORDER = { order: LOGS_QUERY.order };
const PAGE_ENTRIES = 1000;

type LogsFlags = EndpointFlags & {
  format: Format;
  limit?: string;
  from?: string;
  top?: string;
  patterns?: boolean;
  around?: string;
};

/** Adds `logferry logs`. */
export function addLogs(program: Command): void {
  const command = program.command("logs").description("print entries, or what they have in common");
  withParameters(withFilter(command, FILTER), ORDER)
    .option("--limit <number|all>", "the most to print (default: 100 entries)")
    .addOption(new Option("--top <field>", "print a field's most frequent values").conflicts(["patterns", "around"]))
    .addOption(new Option("--patterns", "print the messages' patterns").conflicts("around"))
    .option("--around <id>", "print an entry with those before and after it in its session");
  withEndpoint(withFormat(command)).action((words: string[], flags: LogsFlags) => {
    const filter = filterOf(words, flags, FILTER);
    if (flags.around) return printContext(filter, flags);
    return flags.top || flags.patterns ? printSummary(filter, flags) : printEntries(filter, flags);
  });
}

async function printEntries(filter: object, flags: LogsFlags): Promise<void> {
  const limit =
    flags.limit === "all" ? Infinity : checkOption("--limit", flags.limit ?? 100, optionTypes.integer(1, 10 ** 12));
  const query = { ...filter, ...parametersOf(flags, ORDER) };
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
  if (printed === 0) tellOfNoMatch(flags);
  if (cursor) tell(`More entries match than the ${printed.toLocaleString("en")} shown. Raise --limit to see them.`);
}

async function printSummary(filter: object, flags: LogsFlags): Promise<void> {
  const [route, column] = flags.top ? (["values", "value"] as const) : (["patterns", "pattern"] as const);
  const query = { ...filter, field: flags.top, limit: flags.limit === "all" ? 1000 : flags.limit };
  const answer = await new Api(flags).call<Record<typeof route, object[]> & { sampled?: boolean; examined: number }>(
    "GET",
    route,
    query,
  );
  if (answer[route].length === 0 && flags.format === "table") return tellOfNoMatch(flags);
  await printObjects(flags.format, ["count", column], answer[route]);
  if (answer.sampled) tell(`These are the patterns of the newest ${counted(answer.examined, "entry", "entries")}.`);
}

async function printContext({ from, to }: Record<string, string>, flags: LogsFlags): Promise<void> {
  const query = { id: flags.around, from, to, lines: flags.limit };
  const printer = entryPrinter(flags.format);
  await printer.print((await new Api(flags).call<{ entries: LogEntry[] }>("GET", "context", query)).entries);
  await printer.end();
}
