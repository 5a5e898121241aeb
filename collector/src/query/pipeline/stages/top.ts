import { Measures } from "../measures.js";
import { keyword, readEnclosedList } from "../names.js";
import type { Table } from "../table.js";
import { readLimit } from "./limit.js";
import { group, readKey } from "./stats.js";

const DEFAULT_VALUES = 10;

/**
 * Parses a stage such as `top 10 route, status`, which counts the most frequent values. Rows that lack one of the
 * fields are left out.
 */
export function top(table: Table): void {
  const { scanner } = table.context;
  const at = scanner.skipSpace();
  const limit = scanner.lookingAt(/\d/y) ? readLimit(scanner) : DEFAULT_VALUES;
  scanner.takeNext(keyword("by"));
  const keys = readEnclosedList(scanner, () => readKey(table));
  for (const { column } of keys) {
    // With this, the store can skip the blocks that lack the field.
    if (typeof column.origin === "object" && table.canPushDown)
      table.conditions.push({ kind: "exists", attribute: column.origin });
  }
  table.filter({ kind: "and", conditions: keys.map(({ column }) => ({ kind: "exists", operand: column.value })) });
  const measures = new Measures(table);
  const count = measures.count();
  group(table, { keys, step: undefined, measures, aggregates: [{ name: { text: "count", at }, column: count }] });
  table.sortBy(count, true);
  table.keepFirst(limit);
}
