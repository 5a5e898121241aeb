import { keyword, readEnclosedList, readName } from "../names.js";
import type { Table } from "../table.js";

/** Parses a stage such as `sort -count, route`, or `sort count desc, route`. */
export function sort(table: Table): void {
  const { scanner } = table.context;
  scanner.takeNext(keyword("by"));
  const keys = readEnclosedList(scanner, () => {
    const sign = scanner.takeNext(/[-+]/y);
    const column = table.find(readName(scanner));
    const direction = scanner.takeNext(keyword("asc|desc"))?.toLowerCase();
    return { column, descending: sign === "-" || direction === "desc" };
  });
  for (const { column, descending } of keys.toReversed()) table.sortBy(column, descending);
}
