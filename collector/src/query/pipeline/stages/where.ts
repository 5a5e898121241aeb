import { asEntryCondition, readCondition, testOf } from "../stage-conditions.js";
import type { Table } from "../table.js";

/** Parses a stage such as `where count>10 errors/count>0.05`. */
export function where(table: Table): void {
  const condition = readCondition(table);
  const parts = condition.kind === "and" ? condition.conditions : [condition];
  const later = [];
  for (const part of parts) {
    // Predicate pushdown: a condition in the selection lets the store skip blocks.
    const pushedDown = table.canPushDown ? asEntryCondition(part) : undefined;
    if (pushedDown) table.conditions.push(pushedDown);
    else later.push(testOf(part, table));
  }
  if (later.length > 0) table.filter({ kind: "and", conditions: later });
}
