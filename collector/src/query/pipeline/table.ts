import { SEVERITIES } from "@logferry/logging";
import { LIMITS } from "../../limits/limits.js";
import type { Condition, Field } from "../../store/condition.js";
import type { Expression, Input, Measure, SortKey, Step, Test } from "../../store/pipeline/plan.js";
import type { Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { Meanings } from "../language/conditions.js";
import type { Text } from "../language/scanner.js";

// ClickHouse nests subqueries a hundred deep, and a step takes up to two.
const MAX_STEPS = 45;

/** A column that has been worked out. `origin` is the field whose text it is, if it is one's. */
export interface ValueColumn {
  readonly type: "text" | "number" | "time";
  readonly value: Expression;
  readonly origin?: Field | undefined;
}

/** What a name in a stage stands for. An entry's field is read only once a stage says in which form it needs it. */
export type Column = ValueColumn | { readonly type: "field"; readonly field: Field };

/** What the rows are once they have been grouped. */
export interface Grouping {
  /** The names of the columns that were grouped by, other than the time. */
  readonly by: readonly string[];
  readonly step: Micros | undefined;
}

/** The table that a pipeline has made so far, and the plan that makes it. Each stage reads its text and changes it. */
export class Table {
  readonly meanings: Meanings;
  readonly range: TimeRange;
  /** What selects the entries. */
  readonly conditions: Condition[];
  readonly inputs: Record<string, Input> = {};
  readonly steps: Step[] = [];
  /** By the names that the query gives them, in the order of the answer. */
  columns = new Map<string, Column>();
  /** Whether any field of an entry can still be named. */
  hasFields = true;
  grouping: Grouping | undefined;
  #order: SortKey[] = [];
  readonly #known = new Map<string, Expression>();
  #names = 0;

  constructor(meanings: Meanings, range: TimeRange, conditions: Condition[]) {
    this.meanings = meanings;
    this.range = range;
    this.conditions = conditions;
  }

  /** The column of a name. Throws a `QueryMistake` if there is none. */
  find({ text, at }: Text): Column {
    const column = this.columns.get(text);
    if (column) return column;
    if (this.hasFields && isTimeName(text)) return { type: "time", value: this.input({ kind: "time" }) };
    if (this.hasFields) return { type: "field", field: this.meanings.fieldOf(text) };
    const names = [...this.columns.keys()].join(", ");
    throw this.meanings.scanner.mistake(`There is no column ${text} here. The stage before leaves ${names}.`, at);
  }

  /** A column as something to group by, to count or to test: a field is then its text. */
  valueOf(column: Column): ValueColumn {
    if (column.type !== "field") return column;
    return { type: "text", value: this.input({ kind: "text", field: column.field }), origin: column.field };
  }

  /** A column as a number. It is null where the value is none. */
  numberOf(column: Column): Expression {
    if (column.type === "field" && typeof column.field === "object")
      return this.input({ kind: "number", field: column.field });
    const { type, value } = this.valueOf(column);
    return type === "text" ? { kind: "numberIn", operand: value } : value;
  }

  /** Asks the store for something of each entry. */
  input(input: Input): Expression {
    return this.#once(input, (name) => {
      this.inputs[name] = input;
    });
  }

  /** Has an expression worked out once for each row, and returns the column that holds it. */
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

  /** Whether a condition on entries would select the same before the first stage as it does here. */
  get canStillSelect(): boolean {
    return this.steps.every(({ kind }) => kind === "filter" || kind === "compute");
  }

  filter(test: Test): void {
    this.#add({ kind: "filter", test });
  }

  /** A name for a column that is about to be made. */
  newName(): string {
    return `c${this.#names++}`;
  }

  /** Replaces the rows by their groups. The caller then says which columns those have. */
  group(keys: Record<string, Expression>, measures: Record<string, Measure>, grouping: Grouping): void {
    this.#add({ kind: "group", keys, measures });
    this.grouping = grouping;
    this.hasFields = false;
    this.columns = new Map();
    this.#order = [];
    this.#known.clear();
  }

  /** Puts the rows in order of a column. Rows that tie stay in the order that they had. */
  sortBy(column: Column, descending: boolean): void {
    this.#order.unshift(...this.#sortValuesOf(column).map((value) => ({ value, descending })));
  }

  /** The order of the rows. Entries that nothing else tells apart go newest first. */
  get order(): SortKey[] {
    if (this.grouping) return [...this.#order];
    const newestFirst = (["time", "id"] as const).map((kind) => ({ value: this.input({ kind }), descending: true }));
    return [...this.#order, ...newestFirst];
  }

  keepFirst(limit: number): void {
    this.#add({ kind: "first", order: this.order, limit });
  }

  /** Levels go by their severity. Where other text may spell numbers, those come first and go by their size. */
  #sortValuesOf(column: Column): Expression[] {
    const { type, value, origin } = this.valueOf(column);
    if (origin === "level") return [{ kind: "place", operand: value, list: SEVERITIES }, value];
    return type !== "text" || typeof origin === "string" ? [value] : [this.numberOf(column), value];
  }

  #add(step: Step): void {
    if (this.steps.push(step) <= MAX_STEPS) return;
    throw this.meanings.scanner.mistake(
      `The pipeline has more work than fits in the limit of ${LIMITS.pipelineStages} stages.`,
    );
  }

  #once(thing: Input | Expression, make: (name: string) => void): Expression {
    const key = JSON.stringify(thing);
    const known = this.#known.get(key);
    if (known) return known;
    const column = { kind: "column", name: this.newName() } as const;
    make(column.name);
    this.#known.set(key, column);
    return column;
  }
}

/** Whether a name in a stage is one for an entry's time. */
export function isTimeName(name: string): boolean {
  return /^(?:time|timestamp)$/i.test(name);
}
