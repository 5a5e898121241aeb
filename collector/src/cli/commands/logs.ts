import { checkOption, optionTypes } from "@logferry/logging/internal";
import { type Command, Option } from "commander";
import { LIMITS } from "../../limits/limits.js";
import { FILTER } from "../../query/filter.js";
import { LOGS_QUERY } from "../../query/reads.js";
import { counted } from "../../values/text.js";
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
import { assertStreamable, follow } from "../follow.js";
import { entryPrinter } from "../output/entries.js";
import { printHints } from "../output/hints.js";
import { type Format, printObjects } from "../output/printer.js";
import { printMessage, printNoMatch } from "../output/terminal.js";

const ORDER = { order: LOGS_QUERY.order };
const PAGE_ENTRIES = 1000;

type LogsFlags = EndpointFlags & {
  format: Format;
  limit?: string;
  from?: string;
  top?: string;
  patterns?: boolean;
  around?: string;
  follow?: boolean;
};

/** Adds `logferry logs`. */
export function addLogs(program: Command): void {
  const command = program.command("logs").description("print entries, or their top values or message patterns");
  withParameters(withFilter(command, FILTER), ORDER)
    .option("-n, --limit <number|all>", "the maximum number to print (default: 100 entries, or 10 with --follow)")
    .addOption(
      new Option("-f, --follow", "print the latest entries, oldest first, and then new ones as they arrive").conflicts([
        "top",
        "patterns",
        "around",
        "order",
      ]),
    )
    .addOption(new Option("--top <field>", "print a field's most frequent values").conflicts(["patterns", "around"]))
    .addOption(new Option("--patterns", "print the most frequent message patterns").conflicts("around"))
    .option("--around <id>", "print the entry with this id, and the entries around it in its session");
  withEndpoint(withFormat(command)).action((words: string[], flags: LogsFlags) => {
    const filter = filterOf(words, flags, FILTER);
    if (flags.follow) return printFollowing(filter, flags);
    if (flags.top) return printTopValues(filter, flags);
    if (flags.around) return printContext(filter, flags);
    return flags.patterns ? printPatterns(filter, flags) : printEntries(filter, flags);
  });
}

async function printEntries(filter: Record<string, string>, flags: LogsFlags): Promise<void> {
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
  if (printed === 0) {
    printNoMatch(flags);
    await printHints(new Api(flags), filter);
  }
  if (cursor)
    printMessage(`More entries match than the ${printed.toLocaleString("en")} shown. Raise --limit to see them.`);
}

async function printFollowing(filter: Record<string, string>, flags: LogsFlags): Promise<void> {
  assertStreamable(flags.format);
  const wanted = flags.limit === "all" ? LIMITS.pageEntries : (flags.limit ?? 10);
  const limit = checkOption("--limit", wanted, optionTypes.integer(0, LIMITS.pageEntries));
  const api = new Api(flags);
  const printer = entryPrinter(flags.format);
  const printed = new Set<string>();
  // Open the tail before reading the latest entries, so that none is missed in between.
  const printLatest = async () => {
    const { entries } = limit > 0 ? await api.call("GET /logs", { ...filter, limit }) : { entries: [] };
    for (const { id } of entries) printed.add(id);
    if (entries.length > 0) await printer.print(entries.toReversed());
  };
  for await (const entry of follow(api, filter, printLatest))
    if (!printed.delete(entry.id)) await printer.print([entry]);
}

async function printTopValues(filter: Record<string, string>, flags: LogsFlags): Promise<void> {
  const { values } = await new Api(flags).call("GET /values", {
    ...filter,
    field: flags.top,
    limit: listLimitOf(flags),
  });
  if (values.length === 0 && flags.format === "table") return printNoMatch(flags);
  await printObjects(flags.format, ["count", "value"], values);
}

async function printPatterns(filter: Record<string, string>, flags: LogsFlags): Promise<void> {
  const { patterns, examined, sampled } = await new Api(flags).call("GET /patterns", {
    ...filter,
    limit: listLimitOf(flags),
  });
  if (patterns.length === 0 && flags.format === "table") return printNoMatch(flags);
  await printObjects(flags.format, ["count", "pattern"], patterns);
  if (sampled) printMessage(`These are the patterns of the newest ${counted(examined, "entry", "entries")}.`);
}

/** For values and patterns, `all` means the collector's maximum. */
function listLimitOf({ limit }: LogsFlags): number | string | undefined {
  return limit === "all" ? 1000 : limit;
}

async function printContext({ from, to }: Record<string, string>, flags: LogsFlags): Promise<void> {
  const query = { id: flags.around, from, to, lines: flags.limit };
  const printer = entryPrinter(flags.format);
  await printer.print((await new Api(flags).call("GET /context", query)).entries);
  await printer.end();
}
