import type { Stats, StatsEntry } from "@logferry/telemetry";
import type { Command } from "commander";
import { STATS_QUERY } from "../../query/reads.js";
import { Zone } from "../../time/zone.js";
import { counted } from "../../values/text.js";
import { type EndpointFlags, filterOf, withClient, withEndpoint, withFilter, withFormat } from "../flags.js";
import { bar, wallClock } from "../output/charts.js";
import { type Format, Printer, printObjects } from "../output/printer.js";
import { printMessage, printNoMatch } from "../output/terminal.js";

const COUNTS = ["log_count", "unique_sessions", "unique_accounts"];

type StatsFlags = EndpointFlags & { format: Format; granularity?: string; tz?: string; from?: string };

/** Adds `logferry stats`. */
export function addStats(program: Command): void {
  const command = program.command("stats").description("print the number of entries by hour or day");
  withEndpoint(withFormat(withFilter(command, STATS_QUERY))).action(stats);
}

async function stats(words: string[], flags: StatsFlags): Promise<void> {
  const result = await withClient(flags, (client) => client.getStats(filterOf(words, flags, STATS_QUERY)));
  if (flags.format === "table") await printTable(result, flags);
  else await printObjects(flags.format, ["period_start", ...COUNTS], result.entries);
  if (!result.summary.exact)
    printMessage("Part of the range is past the retention period, so its counts may be coarser or missing.");
}

async function printTable({ entries, summary }: Stats, flags: StatsFlags): Promise<void> {
  const [first] = entries;
  if (!first) return printNoMatch(flags);
  const zone = Zone.named(flags.tz ?? "UTC") ?? Zone.utc;
  const byDay = flags.granularity?.toLowerCase() === "day";
  const groups = Object.keys(first).filter(
    (key) => key !== "period_start" && !COUNTS.includes(key),
  ) as (keyof StatsEntry)[];
  const largest = entries.reduce((most, entry) => Math.max(most, entry.log_count), 0);
  const printer = new Printer("table", [
    `${byDay ? "day" : "hour"} (${zone.name})`,
    ...groups,
    "sessions",
    "accounts",
    "count",
    "",
  ]);
  await printer.print(
    entries.map((entry) => [
      wallClock(Date.parse(entry.period_start), zone).slice(0, byDay ? 10 : 16),
      ...groups.map((group) => entry[group]),
      entry.unique_sessions,
      entry.unique_accounts,
      entry.log_count,
      bar(entry.log_count / largest),
    ]),
  );
  printMessage(
    `${counted(summary.log_count, "entry", "entries")} from ${counted(summary.unique_sessions, "session")}.`,
  );
}
