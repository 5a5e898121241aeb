import { SEVERITIES } from "@logferry/logging";
import { LIMITS } from "../../limits/limits.js";
import type { Condition, Field } from "../../store/condition.js";
import type { Expression, Input, Measure, SortKey, Step, Test } from "../../store/pipeline/plan.js";
import type { Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { ParseContext } from "../language/conditions.js";
import type { Text } from "../language/scanner.js";

// ClickHouse nests subqueries a hundred deep, and a step takes up to two.
const MAX_STEPS = 45;

/** A computed column. `origin` is the field that its text comes from, if any. */
export interface ValueColumn {
  readonly type: "text" | "number" | "time";
  readonly value: Expression;
  readonly origin?: Field | undefined;
}

/** What a name in a stage refers to. An entry's field is not read until a stage needs it as a specific type. */
export type Column = ValueColumn | { readonly type: "field"; readonly field: Field };

/** How the rows are grouped. */
export interface Grouping {
  /** The names of the columns that were grouped by, other than the time. */
  readonly by: readonly string[];
  readonly step: Micros | undefined;
}

/** The table that a pipeline's stages have produced so far, and the plan that computes it. Each stage updates it. */
export class Table {
  readonly context: ParseContext;
  readonly range: TimeRange;
  /** The conditions that select the entries. */
  readonly conditions: Condition[];
  readonly inputs: Record<string, Input> = {};
  readonly steps: Step[] = [];
  /** The columns, by their names in the query, in the order of the result. */
  columns = new Map<string, Column>();
  /** Whether any field of an entry can still be named. */
  hasFields = true;
  grouping: Grouping | undefined;
  #order: SortKey[] = [];
  readonly #known = new Map<string, Expression>();
  #names = 0;

  constructor(context: ParseContext, range: TimeRange, conditions: Condition[]) {
    this.context = context;
    this.range = range;
    this.conditions = conditions;
  }

  /** Returns the column with a name. Throws a `QuerySyntaxError` if there is none. */
  find({ text, at }: Text): Column {
    const column = this.columns.get(text);
    if (column) return column;
    if (this.hasFields && isTimeName(text)) return { type: "time", value: this.input({ kind: "time" }) };
    if (this.hasFields) return { type: "field", field: this.context.fieldOf(text) };
    const names = [...this.columns.keys()].join(", ");
    throw this.context.scanner.error(`There is no column ${text} here. The stage before leaves ${names}.`, at);
  }

  /** Returns a column as a value to group by, count or compare. A field is read as text. */
  valueOf(column: Column): ValueColumn {
    if (column.type !== "field") return column;
    return { type: "text", value: this.input({ kind: "text", field: column.field }), origin: column.field };
  }

  /** Returns a column as a number, which is null where the value is not numeric. */
  numberOf(column: Column): Expression {
    if (column.type === "field" && typeof column.field === "object")
      return this.input({ kind: "number", field: column.field });
    const { type, value } = this.valueOf(column);
    return type === "text" ? { kind: "numberIn", operand: value } : value;
  }

  /** Adds a value that the store reads from each entry, and returns its column. */
  input(input: Input): Expression {
    return this.#once(input, (name) => {
      this.inputs[name] = input;
    });
  }

  /** Adds an expression that is computed once for each row, and returns its column. */
  compute(expression: Expression): Expression {
    if (expression.kind === "column") return expression;
    return this.#once(expression, (name) => {
      const last = this.steps.at(-1);
      const written = JSON.stringify(expression);
      const canJoin =
        last?.kind === "compute" && !Object.keys(last.columns).some((other) => written.includes(`"${other}"`));
      if (canJoin) this.steps[this.steps.length - 1] = { ...last, columns: { ...last.columns, [name]: expression } };
      else this.#add({ kind: "compute", columns: { [name]: expression } });
    });
  }

  /** Whether a condition on entries can be moved before the first stage without changing the result. */
  get canPushDown(): boolean {
    return this.steps.every(({ kind }) => kind === "filter" || kind === "compute");
  }

  filter(test: Test): void {
    this.#add({ kind: "filter", test });
  }

  /** Returns a unique internal name for a new column. */
  newName(): string {
    return `c${this.#names++}`;
  }

  /** Replaces the rows by their groups. The caller then adds the groups' columns. */
  group(keys: Record<string, Expression>, measures: Record<string, Measure>, grouping: Grouping): void {
    this.#add({ kind: "group", keys, measures });
    this.grouping = grouping;
    this.hasFields = false;
    this.columns = new Map();
    this.#order = [];
    this.#known.clear();
  }

  /** Sorts the rows by a column. The sort is stable. */
  sortBy(column: Column, descending: boolean): void {
    this.#order.unshift(...this.#sortValuesOf(column).map((value) => ({ value, descending })));
  }

  /** The order of the rows. Entries that tie are sorted newest first. */
  get order(): SortKey[] {
    if (this.grouping) return [...this.#order];
    const newestFirst = (["time", "id"] as const).map((kind) => ({ value: this.input({ kind }), descending: true }));
    return [...this.#order, ...newestFirst];
  }

  keepFirst(limit: number): void {
    this.#add({ kind: "first", order: this.order, limit });
  }

  /** Levels sort by severity. In other text that may be numeric, the numbers come first, in numeric order. */
  #sortValuesOf(column: Column): Expression[] {
    const { type, value, origin } = this.valueOf(column);
    if (origin === "level") return [{ kind: "indexIn", operand: value, list: SEVERITIES }, value];
    return type !== "text" || typeof origin === "string" ? [value] : [this.numberOf(column), value];
  }

  #add(step: Step): void {
    if (this.steps.push(step) <= MAX_STEPS) return;
    throw this.context.scanner.error(
      `The pipeline has more work than fits in the limit of ${LIMITS.pipelineStages} stages.`,
    );
  }

  #once(definition: Input | Expression, make: (name: string) => void): Expression {
    const key = JSON.stringify(definition);
    const known = this.#known.get(key);
    if (known) return known;
    const column = { kind: "column", name: this.newName() } as const;
    make(column.name);
    this.#known.set(key, column);
    return column;
  }
}

/** Whether a name in a stage refers to an entry's timestamp. */
export function isTimeName(name: string): boolean {
  return /^(?:time|timestamp)$/i.test(name);
}
