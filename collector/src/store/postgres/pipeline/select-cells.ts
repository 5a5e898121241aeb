// Reads a pipeline's inputs from the cells of blocks. blocks/cells.ts says what those are.
//
// Whatever is the same for all of a cell's entries is computed once for the cell, by the SQL that does it for a row.
// Only a number, a comparison with one, and a bucket of time need each entry. With none of those, a cell is one row.

import type { Parameters } from "../../../database/statement.js";
import { type Attribute, type Condition, fieldsOf, isNumber, leavesOf, type SingleCondition } from "../../condition.js";
import { fieldsOfInput, type Input, type Plan } from "../../pipeline/plan.js";
import { indexedName, LABELS } from "../blocks/block.js";
import { EXACT_NUMBER_LENGTH } from "../blocks/cells.js";
import { testsService } from "../blocks/possible-parts.js";
import { isOneOf } from "../blocks/select-blocks.js";
import { arrayOf, isUuidLabel } from "../blocks/unpack.js";
import type { Candidate, CellNeeds } from "../reading/candidates.js";
import { compile } from "../reading/conditions.js";
import { columnOf } from "../reading/select-packed.js";
import { inputSql } from "./inputs.js";

type Comparison = Extract<SingleCondition, { kind: "compare" | "equals" }>;

const IN_CELLS: readonly string[] = [...LABELS, "source_name", "attributes"];

/** What a block's cells must have to supply a plan's inputs. Undefined if no cells can. */
export function cellNeedsOf({ selection, inputs }: Plan): CellNeeds | undefined {
  const all = Object.values(inputs);
  const flags = all.flatMap((input) => (input.kind === "flag" ? input.condition : []));
  const tests = [...selection.conditions, ...flags].flatMap(leavesOf);
  const values = all.filter(({ kind }) => kind !== "flag" && kind !== "bucket");
  const fields = [...tests.flatMap(fieldsOf), ...values.flatMap(fieldsOfInput)];
  const testsAny = tests.some(({ kind }) => kind === "anyEquals" || kind === "anyContains");
  if (testsAny || !fields.every((field) => IN_CELLS.includes(columnOf(field)))) return undefined;
  const shared = [
    ...tests.filter((test) => test.kind !== "exists" && !comparesNumber(test)).flatMap(fieldsOf),
    ...values.filter(({ kind }) => kind !== "number").flatMap(fieldsOfInput),
  ];
  return {
    present: fields.filter(isOfAttributes).map(indexedName),
    shared: shared.filter(isOfAttributes).map(indexedName),
  };
}

function isOfAttributes(field: ReturnType<typeof fieldsOf>[number]): field is Attribute {
  return typeof field === "object" && field.of === "attributes";
}

/** Whether a test has the same outcome on a cell's floats as on the decimals that they were made from. */
function comparesNumber(test: SingleCondition): test is Comparison {
  if (test.kind !== "compare" && test.kind !== "equals") return false;
  return isOfAttributes(test.attribute) && isNumber(test.text) && test.text.length <= EXACT_NUMBER_LENGTH;
}

/**
 * SQL for a plan's inputs and `n`, from candidates whose cells meet its needs and whose entries are all in its range.
 */
export function selectCells(candidates: readonly Candidate[], plan: Plan, parameters: Parameters): string {
  const reading = new CellReading(candidates, parameters);
  const conditions = plan.selection.conditions.filter((each) => !testsService(each));
  const ofCells = conditions.filter((each) => !reading.needsEntries(each)).map((each) => compile(each, parameters));
  const ofEntries = conditions.filter((each) => reading.needsEntries(each)).map((each) => reading.test(each));
  const columns = Object.entries(plan.inputs).map(([name, input]) => `${reading.input(input)} AS ${name}`);
  const labels = LABELS.map(
    (label) => `(cell ->> '${label}')${isUuidLabel(label) ? "::uuid" : ' COLLATE "C"'} AS ${label}`,
  );
  const { cellColumns, starts } = reading;

  const cells = `
    SELECT ${["(cell -> 'size')::int AS size", ...cellColumns].join(", ")} FROM (
      SELECT cell, cell -> 'attributes' AS attributes, block.source_name, ${labels.join(", ")}
      FROM (SELECT jsonb_array_elements(block.cells) AS cell OFFSET 0) listed OFFSET 0
    ) described WHERE ${["true", ...ofCells].join(" AND ")} OFFSET 0`;
  const isOneRow = starts.length > 0 ? `coalesce(${starts.join(", ")}) IS NULL` : "true";
  const rows = `
    SELECT *, generate_series(0, size / n::int - 1) AS nth
    FROM (SELECT *, CASE WHEN ${isOneRow} THEN size ELSE 1 END::float8 AS n FROM (${cells}) cells OFFSET 0) weighed OFFSET 0`;
  // blocks/unpack.ts says why each subquery ends in an OFFSET.
  return `
    SELECT entry.* FROM (SELECT * FROM telemetry_blocks WHERE ${isOneOf(candidates, parameters)}) block, LATERAL (
      SELECT ${[...columns, "n"].join(", ")} FROM (${rows}) found
      WHERE ${["true", ...ofEntries].join(" AND ")} OFFSET 0
    ) entry`;
}

/** Writes SQL for a cell's entry, whose number within the cell is `nth`, and collects what that needs of the cell. */
class CellReading {
  readonly cellColumns: string[] = [];
  /** The cell's columns that say where its entries' own values begin. A cell that has none of those is one row. */
  readonly starts: string[] = [];
  readonly #parameters: Parameters;
  /** The fields that some block keeps as numbers. Another block may keep the same field as shared values. */
  readonly #numberFields: ReadonlySet<string>;

  constructor(candidates: readonly Candidate[], parameters: Parameters) {
    this.#parameters = parameters;
    this.#numberFields = new Set(candidates.flatMap(({ numberFields }) => numberFields ?? []));
  }

  /** Whether a condition can hold for some of a cell's entries and not for others. */
  needsEntries(condition: Condition): boolean {
    return leavesOf(condition).some((test) => comparesNumber(test) && this.#isInNumbers(test.attribute));
  }

  input(input: Input): string {
    if (input.kind === "flag") return `(${this.test(input.condition)} IS TRUE)`;
    if (input.kind === "bucket") {
      const position = this.#ofEntry("cell_positions", this.#ofCell("(cell -> 'start')::int"));
      const time = `(SELECT date_part('epoch', block.day) * 1000) + ${arrayOf("millis")}[${position}]`;
      const starts = input.starts.map((start) => start / 1000);
      return `width_bucket(${time}, ${this.#parameters.list(starts, "float8")})`;
    }
    const shared = this.#ofCell(inputSql(input, this.#parameters));
    const isInNumbers = input.kind === "number" && this.#isInNumbers(input.field);
    return isInNumbers ? `coalesce(${shared}, ${this.#numberOf(input.field)})` : shared;
  }

  test(condition: Condition): string {
    if (this.needsEntries(condition)) {
      if ("conditions" in condition)
        return `(${condition.conditions.map((each) => this.test(each)).join(` ${condition.kind.toUpperCase()} `)})`;
      if (condition.kind === "not") return `(${this.test(condition.condition)} IS NOT TRUE)`;
    }
    const shared = this.#ofCell(`(${compile(condition, this.#parameters)})`);
    if (!this.needsEntries(condition)) return shared;
    const comparison = condition as Comparison;
    const operator = comparison.kind === "compare" ? comparison.operator : "=";
    const bound = `${this.#parameters.bind(comparison.text)}::text::numeric::float8`;
    return `coalesce(${this.#numberOf(comparison.attribute)} ${operator} ${bound}, ${shared})`;
  }

  #isInNumbers(attribute: Attribute): boolean {
    return isOfAttributes(attribute) && this.#numberFields.has(indexedName(attribute));
  }

  /** Null in a cell that has no numbers of that field. */
  #numberOf(attribute: Attribute): string {
    const name = this.#parameters.bind(indexedName(attribute));
    return this.#ofEntry("cell_numbers", this.#ofCell(`(cell -> ${name}::text)::int`));
  }

  #ofEntry(column: string, start: string): string {
    this.starts.push(start);
    return `${arrayOf(column)}[${start} + nth]`;
  }

  /** Computes something once for each cell, and returns the column that holds it. */
  #ofCell(sql: string): string {
    const name = `shared_${this.cellColumns.length}`;
    this.cellColumns.push(`${sql} AS ${name}`);
    return name;
  }
}
