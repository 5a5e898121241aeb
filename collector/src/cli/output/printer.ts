import { SEVERITIES } from "@logferry/logging";
import { printable, stringifyJson } from "@logferry/logging/internal";
import { cellText, csvCell } from "../../formats/csv.js";
import { paint, print } from "./terminal.js";

/** The values of `--format`. */
export const FORMATS = ["table", "jsonl", "json", "csv", "tsv"] as const;

/** An output format. */
export type Format = (typeof FORMATS)[number];

type Values = readonly unknown[];

const MAX_PADDING = 40;

/** Prints rows of values as they come. A table takes its widths from the first rows. */
export class Printer {
  readonly #format: Format;
  readonly #columns: readonly string[];
  #widths: number[] | undefined;
  #numeric: boolean[] = [];
  #rows = 0;
  #started = false;

  constructor(format: Format, columns: readonly string[]) {
    this.#format = format;
    this.#columns = columns;
  }

  async print(rows: readonly Values[]): Promise<void> {
    const heading = this.#started ? "" : this.#heading(rows);
    this.#started = true;
    await print(heading + rows.map((row) => this.#line(row)).join(""));
  }

  async end(): Promise<void> {
    if (!this.#started && this.#format !== "table") await this.print([]);
    if (this.#format === "json") await print("\n]\n");
  }

  #heading(rows: readonly Values[]): string {
    if (this.#format === "jsonl") return "";
    if (this.#format === "json") return "[";
    if (this.#format !== "table") return this.#line(this.#columns);
    this.#numeric = this.#columns.map((_, index) =>
      rows.some((row) => ["number", "bigint"].includes(typeof row[index])),
    );
    this.#widths = this.#columns.map((name, index) =>
      rows.reduce(
        (width, row) => Math.max(width, Math.min(printable(cellText(row[index])).length, MAX_PADDING)),
        name.length,
      ),
    );
    return `${paint("bold", this.#tableLine(this.#columns))}\n`;
  }

  #line(row: Values): string {
    switch (this.#format) {
      case "table":
        return `${this.#tableLine(row)}\n`;
      case "csv":
      case "tsv":
        return `${row.map(delimitedCell).join(this.#format === "csv" ? "," : "\t")}\n`;
      default: {
        const members = this.#columns.map(
          (name, index) => `${JSON.stringify(name)}:${stringifyJson(row[index] ?? null)}`,
        );
        // `printable` uses JSON's escape sequences, so the result is still valid JSON.
        const json = printable(`{${members.join(",")}}`);
        return this.#format === "jsonl" ? `${json}\n` : `${this.#rows++ > 0 ? "," : ""}\n${json}`;
      }
    }
  }

  #tableLine(row: Values): string {
    const cells = row.map((value, index) => {
      const text = printable(cellText(value)).replaceAll("\t", " ");
      const width = this.#widths?.[index] ?? 0;
      const padded = this.#numeric[index] ? text.padStart(width) : text.padEnd(width);
      const level = this.#columns[index] === "level" && SEVERITIES.find((severity) => severity === text);
      return level ? paint(level, padded) : padded;
    });
    return cells.join("  ").trimEnd();
  }
}

/** Prints a list of objects. A table has the `brief` columns, and the other formats have every member. */
export async function printObjects(
  format: Format,
  brief: readonly string[],
  objects: readonly object[],
): Promise<void> {
  const columns = format === "table" || !objects[0] ? brief : [...new Set(objects.flatMap(Object.keys))];
  const printer = new Printer(format, columns);
  const plain = (value: unknown) => (value instanceof Date ? value.toISOString() : value);
  await printer.print(objects.map((object) => columns.map((column) => plain(Reflect.get(object, column)))));
  await printer.end();
}

/**
 * Formats a CSV or TSV cell. Control characters are escaped even in a pipe, since that often ends in a terminal too. A
 * pipe does keep line breaks, which CSV can quote.
 */
function delimitedCell(value: unknown): string {
  const cell = csvCell(value);
  return process.stdout.isTTY
    ? printable(cell)
    : cell
        .split(/(\r?\n)/)
        .map(printableLine)
        .join("");
}

function printableLine(part: string): string {
  return part.endsWith("\n") ? part : printable(part);
}
