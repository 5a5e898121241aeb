import type { QueryAnswer } from "@logferry/telemetry";
import { type Command, Option } from "commander";
import type { Search } from "../../dashboards/schemas.js";
import { FILTER } from "../../query/filter.js";
import { displayFor, isOverTime, timeCharts, valueColumns } from "../../query/pipeline/series.js";
import { startOfStages } from "../../query/pipeline/vocabulary.js";
import { Zone } from "../../time/zone.js";
import { counted } from "../../values/text.js";
import { Api } from "../api.js";
import { type EndpointFlags, filterOf, withEndpoint, withFilter, withFormat } from "../flags.js";
import { bar, drawChart } from "../output/charts.js";
import { printHints } from "../output/hints.js";
import { type Format, Printer } from "../output/printer.js";
import { print, printMessage, printNoMatch } from "../output/terminal.js";

type QueryFlags = EndpointFlags & {
  format: Format;
  from?: string;
  tz?: string;
  spans?: boolean;
  chart?: boolean;
  line?: boolean;
  bar?: boolean;
  save?: string;
  saved?: string;
};

/** Adds `logferry query`. */
export function addQuery(program: Command): void {
  const command = program.command("query").description("run a pipeline and print its result as a table or a chart");
  withFilter(command, FILTER, "route:* | stats p95(duration_ms) by route every 5m")
    .option("--spans", "query spans instead of logs")
    .addOption(new Option("--chart", "draw the result as a line or bar chart, whichever suits it").conflicts("format"))
    .addOption(new Option("--line", "draw the result as a line chart").conflicts(["format", "bar"]))
    .addOption(new Option("--bar", "draw the result as a bar chart").conflicts("format"))
    .option("--save <name>", "also save the query as a search with this name")
    .addOption(new Option("--saved <name>", "run the saved search with this name").conflicts(["save", "spans"]));
  withEndpoint(withFormat(command)).action(query);
}

async function query(words: string[], flags: QueryFlags): Promise<void> {
  const api = new Api(flags);
  const filter = filterOf(words, flags, FILTER);
  if (flags.saved && filter.q) throw new Error("Pass either a query or --saved.");
  const { q = "", signal } = flags.saved
    ? await findSaved(api, flags.saved)
    : { q: filter.q, signal: flags.spans ? "spans" : "logs" };
  const result = await api.call("GET /query", { ...filter, q, signal });
  const chosen = (["line", "bar"] as const).find((kind) => flags[kind]);
  if (flags.save) await api.call("POST /searches", { name: flags.save, q, signal, display: chosen });

  if (result.rows.length === 0 && flags.format === "table") {
    printNoMatch(flags);
    if (signal === "logs") await printHints(api, { ...filter, q: q.slice(0, startOfStages(q)) });
  } else if (chosen || flags.chart) await printChart(result, chosen, Zone.named(flags.tz ?? "UTC") ?? Zone.utc);
  else await printRows(result, flags.format);
  if (result.truncated)
    printMessage(
      `More rows match than the ${counted(result.rows.length, "row")} shown. Narrow the query, or use stats.`,
    );
}

async function findSaved(api: Api, name: string): Promise<Search> {
  const { searches } = await api.call("GET /searches");
  const search = searches.find((each) => each.name === name);
  if (search) return search;
  throw new Error(
    `There is no saved search ${name}. The saved searches are: ${searches.map((each) => each.name).join(", ") || "none"}.`,
  );
}

/** With `barOf`, each row ends in a bar for that column. */
async function printRows({ columns, rows }: QueryAnswer, format: Format, barOf?: string): Promise<void> {
  const largest = rows.reduce((most, row) => Math.max(most, Number(row[barOf ?? ""] ?? 0)), 0);
  const printer = new Printer(format, barOf ? [...columns, ""] : columns);
  await printer.print(
    rows.map((row) => {
      const cells = columns.map((name) => (format === "table" ? roundForDisplay(row[name]) : row[name]));
      return barOf && Number(row[barOf]) > 0 ? [...cells, bar(Number(row[barOf]) / largest)] : cells;
    }),
  );
  await printer.end();
}

/** Rounds a fraction to four significant digits, or to two decimals from 100 up. */
function roundForDisplay(value: unknown): unknown {
  if (typeof value !== "number" || Number.isInteger(value)) return value;
  return Number(Math.abs(value) >= 100 ? value.toFixed(2) : value.toPrecision(4));
}

function printChart(result: QueryAnswer, chosen: "line" | "bar" | undefined, zone: Zone): Promise<void> {
  const [column] = valueColumns(result);
  if (!column)
    throw new Error("The result has no numbers to draw. End the query with a stage such as | stats count() every 5m.");
  if (!isOverTime(result) && chosen === "line")
    throw new Error("A line needs time buckets. Add every 5m to stats, or pass --bar.");
  if (!isOverTime(result)) return printRows(result, "table", column);
  const kind = chosen ?? (displayFor(result) === "bar" ? "bar" : "line");
  const charts = timeCharts(result).map((chart) =>
    drawChart(chart, kind, zone, process.stdout.columns ?? 100).join("\n"),
  );
  return print(`${charts.join("\n\n")}\n`);
}
