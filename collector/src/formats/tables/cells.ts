import type { Gatherer } from "../format.js";

/** The cells of a row. */
export interface Row {
  readonly cells: string[];
  /** Whether a quoted cell is still unclosed, so that the row continues on the next line. */
  readonly isOpen: boolean;
  /** Whether it has a line break outside quotes, and so is more than one row. */
  readonly isBroken: boolean;
}

/** Splits a row as RFC 4180 says. A quote that does not enclose its whole cell is text, as it is in TSV. */
export function splitRow(text: string, delimiter: string): Row {
  const row = { cells: [] as string[], isOpen: false, isBroken: false };
  for (let start = 0; start <= text.length; ) {
    const opening = delimiter !== " " && text.startsWith(' "', start) ? start + 1 : start;
    const closing = text[opening] === '"' ? closingQuote(text, opening) : undefined;
    const isQuoted = closing !== undefined && closing >= 0 && (text[closing + 1] ?? delimiter) === delimiter;
    const found = isQuoted ? closing + 1 : text.indexOf(delimiter, start);
    const end = found < 0 ? text.length : found;
    const cell = isQuoted ? text.slice(opening + 1, closing).replaceAll('""', '"') : text.slice(start, end);
    row.cells.push(cell);
    row.isOpen ||= closing === -1;
    row.isBroken ||= !isQuoted && cell.includes("\n");
    start = end + 1;
  }
  return row;
}

/** If a line ends inside a quoted cell, returns a function that finds the last line of its row. */
export function gatherRow(line: string, delimiter: string): Gatherer | undefined {
  if (!line.includes('"') || !splitRow(line, delimiter).isOpen) return undefined;
  return (next) => (splitRow(`"${next}`, delimiter).isOpen ? "more" : "last");
}

/** Where the quote is that ends a cell, or -1. */
function closingQuote(text: string, opening: number): number {
  let index = text.indexOf('"', opening + 1);
  while (index >= 0 && text[index + 1] === '"') index = text.indexOf('"', index + 2);
  return index;
}
