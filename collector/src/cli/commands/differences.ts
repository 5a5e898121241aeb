import type { Command } from "commander";
import { DIFFERENCES_QUERY } from "../../query/differences.js";
import { counted, cutText } from "../../values/text.js";
import { Api } from "../api.js";
import { type EndpointFlags, filterOf, withEndpoint, withFilter, withFormat } from "../flags.js";
import { bar } from "../output/charts.js";
import { type Format, Printer, printObjects } from "../output/printer.js";
import { printMessage, printNoMatch } from "../output/terminal.js";

const SHOWN_LENGTH = 36;
const COLUMNS = ["field", "value", "selected_share", "other_share", "query"];

/** Adds `logferry differences`. */
export function addDifferences(program: Command): void {
  const command = program
    .command("differences")
    .alias("diff")
    .description("print the field values that distinguish the selected entries from the others");
  withEndpoint(withFormat(withFilter(command, DIFFERENCES_QUERY, "level:error"))).action(differences);
}

async function differences(words: string[], flags: EndpointFlags & { format: Format; from?: string }): Promise<void> {
  const result = await new Api(flags).call("GET /differences", filterOf(words, flags, DIFFERENCES_QUERY));
  if (flags.format !== "table") return printObjects(flags.format, COLUMNS, result.differences);
  if (result.selected === 0) return printNoMatch(flags);
  const percent = (share: number) => `${(share * 100).toFixed(1)}%`.padStart(8);
  const rows = result.differences.map(({ field, value, selected_share, other_share }) => [
    field,
    cutText(value, SHOWN_LENGTH),
    percent(selected_share),
    percent(other_share),
    bar(selected_share - other_share),
  ]);
  if (rows.length > 0) await new Printer("table", ["field", "value", "selected", "  others", ""]).print(rows);
  const sides = `${counted(result.selected, "selected entry", "selected entries")} and ${counted(result.others, "other")}`;
  printMessage(
    `${rows.length > 0 ? "Compared" : "No value stands out between"} ${sides}${result.sampled ? ", using a sample of each" : ""}.`,
  );
}
