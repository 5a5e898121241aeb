import type { Expression } from "../../../store/pipeline/plan.js";
import { assertDistinct, keyword, readName } from "../names.js";
import type { Table } from "../table.js";

const PLACEHOLDER = /<([\p{L}_][\p{L}\p{N}_.]*)>/u;
const UNNAMED = "_";

/**
 * Parses a stage such as `extract "after <ms> ms" from message`. The first literal may occur anywhere. Each placeholder
 * then captures up to the next literal, or to the end. If a literal is missing, every column is null.
 */
export function extract(table: Table): void {
  const { scanner } = table.context;
  const at = scanner.skipSpace();
  const pattern = scanner.lookingAt(/"/y) ? scanner.takeText(/"/y)?.text : undefined;
  // `split` alternates between literals and placeholder names.
  const [start = "", ...rest] = pattern?.split(PLACEHOLDER) ?? [];
  const placeholders = rest.flatMap((text, index) => (index % 2 === 0 ? { text, at, end: rest[index + 1] ?? "" } : []));
  const named = placeholders.filter(({ text }) => text !== UNNAMED);
  if (named.length === 0) throw scanner.error('A pattern in quotes is missing here, such as "after <ms> ms".', at);
  if (placeholders.slice(0, -1).some(({ end }) => end === ""))
    throw scanner.error("Two placeholders need some text between them.", at);
  assertDistinct(named, scanner);

  const name = scanner.takeNext(keyword("from"))
    ? readName(scanner)
    : { text: "message", at, quoted: false, starred: false };
  const source = table.valueOf(table.find(name));
  if (source.type !== "text") throw scanner.error(`${name.text} is a ${source.type}, and extract reads text.`, name.at);

  const side = (kind: "before" | "after", operand: Expression, mark: string) =>
    mark === "" ? operand : table.compute({ kind, operand, mark });
  let remainder = side("after", source.value, start);
  const values = new Map<string, Expression>();
  for (const { text, end } of placeholders) {
    if (text !== UNNAMED) values.set(text, side("before", remainder, end));
    remainder = side("after", remainder, end);
  }
  for (const [text, operand] of values) {
    const value = table.compute({ kind: "when", operand, test: { kind: "exists", operand: remainder } });
    table.columns.set(text, { type: "text", value });
  }
}
