import { LIMITS } from "../../../limits/limits.js";
import { duration } from "../../../parameters/parameters.js";
import type { Expression } from "../../../store/pipeline/plan.js";
import { type Micros, SECOND } from "../../../time/micros.js";
import type { Text } from "../../language/scanner.js";
import { stepFor } from "../../steps.js";
import { constant, readArithmetic } from "../arithmetic.js";
import { bucketEdges, upToTomorrow } from "../buckets.js";
import { FUNCTION_NAMES, Measures } from "../measures.js";
import { assertDistinct, keyword, readAlias, readEnclosedList, readList, readName } from "../names.js";
import type { Table, ValueColumn } from "../table.js";
import { NUMBER_FUNCTIONS } from "../vocabulary.js";

/** A column of a grouped result, and its name. */
export interface NamedColumn {
  readonly name: Pick<Text, "text" | "at">;
  readonly column: ValueColumn;
}

/** Parses a stage such as `stats count(), p95(duration_ms) as slow by route every 5m`. */
export function stats(table: Table): void {
  const { scanner } = table.context;
  const measures = new Measures(table);
  const aggregates: NamedColumn[] = [];
  readList(scanner, () => aggregates.push(readAggregate(table, measures, aggregates)));
  let step = readStep(table);
  const keys = scanner.takeNext(keyword("by")) ? readEnclosedList(scanner, () => readKey(table)) : [];
  step ??= readStep(table);
  group(table, { keys, step, measures, aggregates });
}

/** Reads a field to group by. */
export function readKey(table: Table): NamedColumn {
  const { scanner } = table.context;
  const name = readName(scanner);
  return { column: table.valueOf(table.find(name)), name: readAlias(scanner) ?? name };
}

/** What a stage groups by, and what it computes for each group. */
interface Groups {
  readonly keys: readonly NamedColumn[];
  readonly step: Micros | undefined;
  readonly measures: Measures;
  readonly aggregates: readonly NamedColumn[];
}

/** Replaces a table's rows by their groups, in order of time and then of the keys. */
export function group(table: Table, { keys, step, measures, aggregates }: Groups): void {
  const { scanner, zone } = table.context;
  const grouped: Record<string, Expression> = {};
  const keep = (value: Expression): Expression => {
    const name = table.newName();
    grouped[name] = value;
    return { kind: "column", name };
  };
  const columns: NamedColumn[] = [];
  let seconds = constant((table.range.to - table.range.from) / SECOND);
  if (step !== undefined) {
    const edges = bucketEdges(upToTomorrow(table.range), step, zone);
    const starts = edges.slice(0, -1);
    const bucket = keep(table.input({ kind: "bucket", starts }));
    const time: Expression = { kind: "item", operand: bucket, items: starts.map((start) => start / 1000) };
    columns.push({ name: { text: "time", at: scanner.at }, column: { type: "time", value: time } });
    seconds = {
      kind: "item",
      operand: bucket,
      items: starts.map((start, index) => ((edges[index + 1] ?? start) - start) / SECOND),
    };
  }
  for (const { name, column } of keys) columns.push({ name, column: { ...column, value: keep(column.value) } });
  assertDistinct(
    [...columns, ...aggregates].map(({ name }) => name),
    scanner,
  );

  table.group(grouped, measures.all, { by: keys.map(({ name }) => name.text), step });
  if (measures.usesSeconds) table.steps.push({ kind: "compute", columns: { [measures.secondsName]: seconds } });
  for (const { name, column } of [...columns, ...aggregates])
    table.columns.set(name.text, { ...column, value: table.compute(column.value) });
  for (const { name } of columns.toReversed()) table.sortBy(table.columns.get(name.text) as ValueColumn, false);
}

/** Parses one output of `stats`: a function call, or arithmetic on calls and on earlier outputs. */
function readAggregate(table: Table, measures: Measures, earlier: readonly NamedColumn[]): NamedColumn {
  const { scanner } = table.context;
  const at = scanner.skipSpace();
  const unknown = (position: number) =>
    scanner.error(`A function is missing here. There are ${FUNCTION_NAMES}.`, position);
  if (scanner.isAtEnd) throw unknown(at);
  const called: ValueColumn[] = [];
  const recordCall = (value: ValueColumn) => called[called.push(value) - 1] as ValueColumn;
  const column = readArithmetic(scanner, {
    named(name) {
      const aggregate = earlier.find((each) => each.name.text === name.text);
      if (aggregate) return aggregate.column;
      if (name.text.toLowerCase() === "count") return recordCall(measures.count());
      throw unknown(name.at);
    },
    called(name) {
      const value = measures.readCall(name);
      if (value) return recordCall(value);
      if (NUMBER_FUNCTIONS.some((each) => each.name === name.text.toLowerCase())) return undefined;
      throw scanner.error(`There is no function ${name.text}. There are ${FUNCTION_NAMES}.`, name.at);
    },
  });
  if (called.length === 0 && earlier.length === 0) throw unknown(at);
  const text = (column === called[0] && measures.latestName) || scanner.query.slice(at, scanner.at).trim();
  return { column, name: readAlias(scanner) ?? { text, at } };
}

function readStep(table: Table): Micros | undefined {
  const { scanner } = table.context;
  const at = scanner.skipSpace();
  if (!scanner.take(keyword("every"))) return undefined;
  if (table.grouping) throw scanner.error("Only the first stats can have every. Here, group by time.", at);
  const range = upToTomorrow(table.range);
  if (scanner.takeNext(keyword("auto"))) return stepFor(range, undefined, SECOND);
  const start = scanner.at;
  const step = duration.parse(scanner.take(/[\w.]+/y));
  if (step === undefined || step % 1000 !== 0)
    throw scanner.error(`A bucket's length is ${duration.expected}, or auto.`, start);
  if ((range.to - range.from) / step <= LIMITS.pipelineRows) return step;
  const problem = `The range has more buckets than the limit of ${LIMITS.pipelineRows}.`;
  throw scanner.error(`${problem} Make them longer, or narrow the range.`, start);
}
