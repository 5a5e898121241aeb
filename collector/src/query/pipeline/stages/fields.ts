import { assertDistinct, readAlias, readList, readName } from "../names.js";
import type { Table } from "../table.js";

/** Parses a stage such as `fields time, user.id as user, message`. */
export function fields(table: Table): void {
  const { scanner } = table.context;
  const kept = readList(scanner, () => {
    const source = readName(scanner);
    return { source: source.text, column: table.find(source), name: readAlias(scanner) ?? source };
  });
  assertDistinct(
    kept.map(({ name }) => name),
    scanner,
  );
  table.columns = new Map(kept.map(({ name, column }) => [name.text, column]));
  table.hasFields = false;
  if (!table.grouping) return;
  const { by } = table.grouping;
  table.grouping = {
    ...table.grouping,
    by: kept.filter(({ source }) => by.includes(source)).map(({ name }) => name.text),
  };
}
