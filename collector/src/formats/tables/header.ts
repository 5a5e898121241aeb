import type { TimeReader } from "../../time/time-reader.js";
import { most } from "../thresholds.js";
import { gatherRow, splitRow } from "./cells.js";
import { type Roles, rolesByName, rolesOf } from "./roles.js";
import type { Table } from "./table.js";

const DELIMITERS = [",", "\t", ";", "|"];
// A title and some notes may stand above a header.
const MAX_LINES_ABOVE = 10;
const MAX_COLUMNS = 500;
const SAMPLED_ROWS = 20;
const LABEL = /^(?=.*\p{L})(?!.*\d:\d)[^{}"=\n]{1,100}$/u;
const FIELDS_DIRECTIVE = /^#Fields:?[ \t]+(?=\S)/i;
const LOGFERRY_HEADER = /^(timestamp +)(level +)(service +)(component +)message$/;

/** Detects whether a log's first lines are the start of a table, and returns that table. */
export function tableOf(lines: readonly string[], times: TimeReader): Table | undefined {
  const filled = lines.filter((line) => /\S/.test(line)).slice(0, MAX_LINES_ABOVE);
  const declared = filled.map((line) => tableOfDirective(line) ?? alignedTable(line)).find(Boolean);
  if (declared) return declared;
  const tables = filled.flatMap((header) =>
    DELIMITERS.flatMap((delimiter) => tableUnder(header, delimiter, lines, times) ?? []),
  );
  // A title with a comma in it can pass for a header, but it has no column with a name that is known.
  return tables.find(({ columns }) => namesParts(rolesByName(columns))) ?? tables[0];
}

/** The table that a line such as `#Fields: date time c-ip` announces, in W3C's extended format or in Zeek's. */
export function tableOfDirective(line: string): Table | undefined {
  const [directive] = FIELDS_DIRECTIVE.exec(line) ?? [];
  if (directive === undefined) return undefined;
  const names = line.slice(directive.length).trim();
  const delimiter = /^\S+,/.test(names) ? "," : " ";
  const columns = names.split(/[\s,]+/, MAX_COLUMNS);
  return columns.every((name) => name.length <= 100)
    ? { kind: "w3c", header: line, delimiter, columns: distinct(columns), roles: rolesByName(columns) }
    : undefined;
}

/** What `logferry logs` prints for people. */
function alignedTable(header: string): Table | undefined {
  const widths = LOGFERRY_HEADER.exec(header)
    ?.slice(1)
    .map((padded) => padded.length - 2);
  const columns = header.split(/ +/, 5);
  return widths && { kind: "logferry", header, delimiter: " ", widths, columns, roles: rolesByName(columns) };
}

function tableUnder(header: string, delimiter: string, lines: readonly string[], times: TimeReader): Table | undefined {
  if (!header.includes(delimiter)) return undefined;
  const names = splitRow(header.replace(/^# ?/, ""), delimiter).cells.map((name) => name.trim());
  const labels = names.filter(Boolean);
  if (labels.length < 2 || names.length > MAX_COLUMNS || !labels.every((name) => LABEL.test(name))) return undefined;

  const rows = rowsOf(lines.slice(lines.indexOf(header) + 1), delimiter);
  const roles = rolesOf(names, rows, times);
  const isNamed = namesParts(rolesByName(names));
  // A writer may leave out empty cells at a row's end, or add a cell that has no name.
  const fits = (row: string[]) => row.length === names.length || (isNamed && row.length > 1);
  const isTable = rows.length === 0 ? isNamed : most(rows, fits) && (isNamed || hasTimes(rows, roles, times));
  if (!isTable) return undefined;
  const kind = delimiter === "\t" ? "tsv" : "csv";
  return { kind, header, delimiter, isPadded: header.includes(`${delimiter} `), columns: distinct(names), roles };
}

function namesParts({ time, level, message, target }: Roles): boolean {
  return [time, level, message ?? target].filter((index) => index !== undefined).length > 1;
}

function hasTimes(rows: readonly string[][], { time }: Roles, times: TimeReader): boolean {
  return time !== undefined && most(rows, (row) => /^\d{5}/.test(row[time] ?? "") || times.recognises(row[time] ?? ""));
}

function rowsOf(lines: readonly string[], delimiter: string): string[][] {
  const rows: string[][] = [];
  for (let index = 0; index < lines.length && rows.length < SAMPLED_ROWS; index++) {
    const start = index;
    const gatherer = gatherRow(lines[index] ?? "", delimiter);
    for (let isOpen = gatherer !== undefined; isOpen && index + 1 < lines.length; ) {
      isOpen = gatherer?.(lines[++index] ?? "") === "more";
    }
    const { cells } = splitRow(lines.slice(start, index + 1).join("\n"), delimiter);
    if (cells.some((cell) => /\w/.test(cell))) rows.push(cells);
  }
  return rows;
}

/** Makes the column names non-empty and unique, ignoring letter case. */
function distinct(names: readonly string[]): string[] {
  const lower = names.map((name) => name.toLowerCase());
  return names.map((name, index) =>
    name && lower.indexOf(name.toLowerCase()) === index ? name : `${name || "column"} ${index + 1}`,
  );
}
