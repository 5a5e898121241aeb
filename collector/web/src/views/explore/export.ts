import { stringifyJson } from "@logferry/logging/portable";
import type { LogEntry, QueryAnswer } from "@logferry/telemetry";
import { csvCell, ENTRY_COLUMNS } from "../../../../src/formats/csv.js";
import { type Failure, read } from "../../api.js";
import { download } from "../../download.js";
import { formatCount } from "../../format.js";
import type { UrlState } from "../../url.js";

const MAX_ENTRIES = 100_000;

/** Downloads the matching entries, newest first. If there are too many, it downloads the newest and then rejects. */
export async function exportEntries(filter: UrlState, format: "csv" | "jsonl"): Promise<void> {
  const lineOf = (entry: LogEntry) =>
    format === "csv" ? ENTRY_COLUMNS.map((column) => csvCell(entry[column])).join() : stringifyJson(entry);
  const lines: string[] = [];
  let cursor: string | undefined;
  do {
    const page = await read("GET /logs", { ...filter, limit: 5000, cursor });
    lines.push(...page.entries.map((entry) => `${lineOf(entry)}\n`));
    cursor = page.next_cursor ?? undefined;
  } while (cursor && lines.length < MAX_ENTRIES);

  download(`logferry.${format}`, format === "csv" ? [`${ENTRY_COLUMNS}\n`, ...lines] : lines);
  const message = `The file has the newest ${formatCount(lines.length)} entries. For all of them, run "logferry logs --limit all --format ${format}".`;
  if (cursor) throw { code: "too_large", message } satisfies Failure;
}

/** Downloads a pipeline's result as CSV. */
export function exportResult({ columns, rows }: QueryAnswer): void {
  const lines = [columns, ...rows.map((row) => columns.map((name) => row[name]))];
  download(
    "logferry.csv",
    lines.map((cells) => `${cells.map(csvCell).join()}\n`),
  );
}
