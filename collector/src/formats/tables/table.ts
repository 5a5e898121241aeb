import { DAY, SECOND, toIso } from "../../time/micros.js";
import type { LineContext, LineFormat } from "../format.js";
import type { Dialect } from "../json/dialect.js";
import { dialectByKeys } from "../json/dialects.js";
import { readObject } from "../json/json.js";
import { valueIfJson } from "../json/parse.js";
import { LEVEL_LETTERS, SYSLOG_LEVELS, TRANSLATED_LEVELS } from "../level-words.js";
import { takeFields } from "../lines/logferry-console.js";
import { typedValue } from "../lines/logfmt.js";
import type { ParsedRecord } from "../parsed-record.js";
import { gatherRow, splitRow } from "./cells.js";
import type { Roles } from "./roles.js";

/** What a header says about the rows below it. */
export interface Table {
  readonly kind: "csv" | "tsv" | "w3c" | "logferry";
  /** The header's line. */
  readonly header: string;
  readonly delimiter: string;
  /** Whether spaces follow the delimiters. */
  readonly isPadded?: boolean;
  /** The minimum width of each column but the last, in an aligned table. */
  readonly widths?: readonly number[];
  readonly columns: readonly string[];
  readonly roles: Roles;
}

// Lines that are not data: Excel's and PowerShell's first lines, empty rows, and horizontal rules.
const NO_ROW = /^(?:"?sep=.[",;\t]*|#TYPE \S+|[-+=\s",;|]*)$/;
// The directives of W3C's format, and of Zeek's.
const DIRECTIVE =
  /^#(?:(?:Software|Version|Date|Start-Date|End-Date|Log-type|Time Format|Fields):|(?:(?:set_)?separator|(?:empty|unset)_field|path|open|close|fields|types)[ \t])/;
// The apostrophe that keeps a spreadsheet from running a cell.
const FORMULA_ESCAPE = /^'(?=[=+\-@\t\r])/;
// Such a cell stays text, even if it is all digits.
const NAME_OF_ID = /id$|^tag$/i;
const JSON_COLUMNS = new Set(["attributes", "resource", "jsonPayload"]);
// A spreadsheet's days since 30 December 1899, between 1982 and 2064.
const SERIAL_DATE = /^[3-5]\d{4}(?:\.\d+)?$/;
const DAYS_BEFORE_1970 = 25_569;

/** The format of a table's rows. */
export function formatOfTable(table: Table): LineFormat {
  const dialect = dialectOf(table);
  return {
    name: table.kind,
    isClosed: true,
    read(line, context) {
      const isDirective = table.kind === "w3c" && DIRECTIVE.test(line);
      if (isDirective || NO_ROW.test(line) || line.replace(/^\ufeff/, "") === table.header) return [];
      const cells = cellsOf(line, table);
      return cells && readRow(line, cells, table, dialect, context);
    },
    gather: (line) => (table.kind === "csv" || table.kind === "tsv" ? gatherRow(line, table.delimiter) : undefined),
  };
}

function dialectOf({ kind, columns, roles }: Table): Dialect {
  const names = (index: number | undefined) => (index === undefined ? [] : [columns[index]?.toLowerCase() ?? ""]);
  const timeName = names(roles.time).join();
  const isRequest = roles.message === undefined && roles.target !== undefined && roles.status !== undefined;
  return {
    markerKeys: [],
    level: names(roles.level),
    // In a table, a small number is a level of syslog under any name.
    levels: { ...SYSLOG_LEVELS, ...LEVEL_LETTERS, ...TRANSLATED_LEVELS },
    // Windows' Event Viewer puts the message after the last column that has a name.
    message: roles.message === undefined ? [unnamed(columns.length)] : names(roles.message),
    service: roles.service === undefined ? undefined : names(roles.service),
    component: roles.component === undefined ? undefined : names(roles.component),
    request: isRequest
      ? { method: names(roles.method), target: names(roles.target), status: names(roles.status) }
      : undefined,
    isUtc: /\b(?:utc|gmt)\b|_utc$/.test(timeName) || (kind === "w3c" && isRequest && !timeName.includes("local")),
    mayBeEmpty: kind === "logferry",
    // A table with no level column is an export of raw lines, which may contain their own levels.
    carriesLine: roles.level === undefined,
    ...dialectByKeys(columns),
    time: names(roles.time),
  };
}

function cellsOf(line: string, { kind, delimiter, widths, columns, roles, isPadded }: Table): string[] | undefined {
  if (widths) return /^\d{4}-/.test(line) ? alignedCells(line, widths) : undefined;
  const row = splitRow(
    kind === "w3c" ? line.trimEnd() : line,
    kind === "w3c" && line.includes("\t") ? "\t" : delimiter,
  );
  if (row.isBroken || (kind === "w3c" && row.cells.length !== columns.length)) return undefined;
  if (kind === "w3c") return row.cells.map((cell) => (cell === "-" ? "" : cell));

  const { cells } = row;
  while (cells.length > columns.length && cells.at(-1) === "") cells.pop();
  // A writer that quotes nothing leaves its delimiters in the message.
  if (roles.message === columns.length - 1 && cells.length > columns.length) {
    cells.push(cells.splice(roles.message).join(delimiter));
  }
  // A title, a total or a line of a stack trace fills one cell, or has words where the time should be.
  const isText = cells.filter(Boolean).length < 2 || /^\D+$/.test(cells[roles.time ?? -1] ?? "");
  if (isText || cells.length > 2 * columns.length) return undefined;
  return cells.map((cell) => (isPadded ? cell.trim() : cell).replace(FORMULA_ESCAPE, ""));
}

/** A cell that is too long for its column pushes the later ones to the right. */
function alignedCells(line: string, widths: readonly number[]): string[] {
  const cells: string[] = [];
  let start = 0;
  for (const width of widths) {
    const gap = line.indexOf("  ", start + width);
    const end = gap < 0 ? line.length : gap;
    cells.push(line.slice(start, end).trim());
    start = end + 2;
  }
  return [...cells, line.slice(start)];
}

function readRow(line: string, cells: string[], table: Table, dialect: Dialect, context: LineContext): ParsedRecord {
  const { columns, roles } = table;
  const object: Record<string, unknown> = Object.create(null);
  for (const [index, cell] of cells.entries()) {
    const name = columns[index] ?? unnamed(index);
    if (index === roles.time) object[name] = timeIn(cell.trim(), cells[roles.clock ?? -1]?.trim());
    else if (cell === "" || (index === roles.clock && roles.time !== undefined)) continue;
    else if (JSON_COLUMNS.has(name)) object[name] = valueIfJson(cell) ?? cell;
    else object[name] = staysText(index, name, roles) ? cell : typedValue(cell);
  }
  const record = readObject(object, () => line, context, dialect);
  if (table.kind === "logferry") takeFields(record, "  ");
  return record;
}

function staysText(index: number, name: string, { message, service, component }: Roles): boolean {
  return index === message || index === service || index === component || NAME_OF_ID.test(name);
}

/** A row's time as text that a `TimeReader` knows. */
function timeIn(cell: string, clock: string | undefined): string {
  const number = cell.replace(/^(\d+),(\d+)$/, "$1.$2");
  if (!SERIAL_DATE.test(number)) return clock ? `${cell} ${clock}` : number;
  const milliseconds = Math.round(((Number(number) - DAYS_BEFORE_1970) * DAY * 1000) / SECOND);
  const wall = toIso(milliseconds * 1000).slice(0, -1);
  return clock ? `${wall.slice(0, 10)} ${clock}` : wall;
}

function unnamed(index: number): string {
  return `column ${index + 1}`;
}
