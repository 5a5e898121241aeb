import { columnsOf, OPERAND_NAME, readArithmetic } from "../arithmetic.js";
import { readList, readName, readNameBefore } from "../names.js";
import type { Column, Table } from "../table.js";

/** Parses a stage such as `eval seconds = duration_ms / 1000, rounded = round(seconds, 1)`. */
export function evaluate(table: Table): void {
  const { scanner } = table.context;
  readList(scanner, () => {
    const name = readName(scanner);
    scanner.expect(/=/y, "An equals sign is missing here, as in eval ratio = errors / count.");
    table.columns.set(name.text, readValue(table));
  });
}

function readValue(table: Table): Column {
  const { scanner } = table.context;
  const copied = readNameBefore(scanner, /\s*(?:[,|]|$)/y, OPERAND_NAME);
  if (copied) return table.find(copied);
  const { type, value } = readArithmetic(scanner, columnsOf(table));
  return { type, value: table.compute(value) };
}
