import { LIMITS } from "../../../limits/limits.js";
import type { Scanner } from "../../language/scanner.js";
import type { Table } from "../table.js";

/** Parses a stage such as `limit 20`. */
export function limit(table: Table): void {
  table.keepFirst(readLimit(table.context.scanner));
}

/** Reads a number of rows. */
export function readLimit(scanner: Scanner): number {
  const at = scanner.skipSpace();
  const rows = Number(scanner.expect(/\d+(?![\w.])/y, "A number of rows is missing here."));
  if (rows >= 1 && rows <= LIMITS.pipelineRows) return rows;
  throw scanner.error(`A number of rows is from 1 to the limit of ${LIMITS.pipelineRows}.`, at);
}
