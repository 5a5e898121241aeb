import type { Table } from "../table.js";
import { onEntries, readCondition, testOf } from "../tests.js";

/** `where count>10 errors/count>0.05` */
export function where(table: Table): void {
  const condition = readCondition(table);
  const parts = condition.kind === "and" ? condition.conditions : [condition];
  const later = [];
  for (const part of parts) {
    // As a part of the selection, a condition lets the store skip blocks.
    const selecting = table.canStillSelect ? onEntries(part) : undefined;
    if (selecting) table.conditions.push(selecting);
    else later.push(testOf(part, table));
  }
  if (later.length > 0) table.filter({ kind: "and", conditions: later });
}
