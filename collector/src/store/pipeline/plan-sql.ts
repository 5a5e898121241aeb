// Compiles a plan's steps to SQL, each as a subquery of the next. What the databases spell differently is in a dialect.
import { LIMITS } from "../../limits/limits.js";
import type { Expression, Measure, Named, Plan, SortKey, Step, Test, TextOperator } from "./plan.js";

/** One database's SQL. Every argument that is named for a value is SQL too. */
export interface Dialect {
  /** An optimisation fence: ends a subquery whose columns must be computed once, and not at each use. */
  readonly fence: string;
  bind(text: string): string;
  number(number: number): string;
  numberIn(value: string): string;
  /** The position of a delimiter in a value, from 1, or 0 if it is absent. In the units of `length` and `substr`. */
  find(value: string, markValue: string): string;
  item(value: string, items: readonly number[]): string;
  prefix(value: string, text: string): string;
  contains(value: string, text: string): string;
  matches(value: string, pattern: string): string;
  /** Each row stands for `n` entries. */
  measure(measure: Measure, value: string): string;
}

/**
 * SQL for a plan's rows. `source` has its inputs, and `n`. The result ends with the row that takes its text past the
 * limit of a page.
 */
export function planSql(plan: Plan, source: string, dialect: Dialect): string {
  const writer = new Writer(dialect);
  const steps: Step[] = [...plan.steps, { kind: "first", order: plan.order, limit: plan.limit }];
  const table = steps.reduce((before, step) => writer.step(step, `(${before}) AS before`), source);
  const outputs = plan.outputs.map(({ value }, index) => `${writer.value(value)} AS o${index}`);
  const lengths = plan.outputs.flatMap(({ isText }, index) => (isText ? `coalesce(octet_length(o${index}), 0)` : []));
  const size = ["0", ...lengths].join(" + ");
  return `
    SELECT * FROM (
      SELECT *, ${size} AS size, CAST(sum(${size}) OVER (ORDER BY position ROWS UNBOUNDED PRECEDING) AS double precision) AS bytes
      FROM (SELECT ${outputs.join(", ")}, row_number() OVER (${writer.orderBy(plan.order)}) AS position FROM (${table}) AS first) AS numbered
    ) AS summed WHERE bytes - size <= ${LIMITS.pageBytes} ORDER BY position`;
}

class Writer {
  readonly #dialect: Dialect;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  step(step: Step, table: string): string {
    switch (step.kind) {
      case "filter":
        return `SELECT * FROM ${table} WHERE ${this.#test(step.test)}`;
      case "compute":
        return `SELECT *, ${this.#columns(step.columns).join(", ")} FROM ${table} ${this.#dialect.fence}`;
      case "first":
        return `SELECT * FROM ${table} ${this.orderBy(step.order)} LIMIT ${step.limit}`;
      case "group": {
        const measures = Object.entries(step.measures).map(
          ([name, measure]) => `${this.#dialect.measure(measure, this.value(measure.operand))} AS ${name}`,
        );
        const keys = Object.keys(step.keys).join(", ");
        const groups = `SELECT ${[...this.#columns(step.keys), ...measures].join(", ")} FROM ${table}`;
        return `SELECT *, ${this.#dialect.number(1)} AS n FROM (${groups} ${keys && `GROUP BY ${keys}`} ${this.#dialect.fence}) AS grouped`;
      }
    }
  }

  orderBy(order: readonly SortKey[]): string {
    const keys = order.map(({ value, descending }) => `${this.value(value)} ${descending ? "DESC" : "ASC"} NULLS LAST`);
    return keys.length > 0 ? `ORDER BY ${keys.join(", ")}` : "";
  }

  value(expression: Expression): string {
    const dialect = this.#dialect;
    if (expression.kind === "column") return expression.name;
    if (expression.kind === "number") return dialect.number(expression.value);
    if (expression.kind === "arithmetic") {
      const { left, operator, right } = expression;
      return `(${this.value(left)} ${operator} ${operator === "/" ? `nullif(${this.value(right)}, 0)` : this.value(right)})`;
    }
    const operand = this.value(expression.operand);
    switch (expression.kind) {
      case "abs":
      case "floor":
      case "ceil":
        return `${expression.kind}(${operand})`;
      case "numberIn":
        return dialect.numberIn(operand);
      case "before":
      case "after": {
        const mark = dialect.bind(expression.mark);
        const found = dialect.find(operand, mark);
        const side = expression.kind === "before" ? `1, ${found} - 1` : `${found} + length(${mark})`;
        return `CASE WHEN ${found} > 0 THEN substr(${operand}, ${side}) END`;
      }
      case "item":
        return dialect.item(operand, expression.items);
      case "indexIn":
        return `CASE ${expression.list.map((text, index) => `WHEN ${operand} = ${dialect.bind(text)} THEN ${index}`).join(" ")} END`;
      case "when":
        return `CASE WHEN ${this.#test(expression.test)} THEN ${operand} END`;
    }
  }

  #columns(columns: Named<Expression>): string[] {
    return Object.entries(columns).map(([name, expression]) => `${this.value(expression)} AS ${name}`);
  }

  #test(test: Test): string {
    switch (test.kind) {
      case "and":
      case "or": {
        const parts = test.conditions.map((each) => this.#test(each));
        return parts.length > 0 ? `(${parts.join(` ${test.kind.toUpperCase()} `)})` : String(test.kind === "and");
      }
      case "not":
        return `(NOT coalesce(${this.#test(test.condition)}, false))`;
      case "flag":
        return this.value(test.operand);
      case "exists":
        return `(${this.value(test.operand)} IS NOT NULL)`;
      case "numbers":
        return `(${this.value(test.left)} ${test.operator} ${this.value(test.right)})`;
      case "text":
        return `(${this.#textTest(this.value(test.operand), test.operator, test.text)})`;
    }
  }

  #textTest(value: string, operator: TextOperator, text: string): string {
    if (operator === "prefix" || operator === "contains" || operator === "matches")
      return this.#dialect[operator](value, text);
    return `${value} ${operator} ${this.#dialect.bind(text)}`;
  }
}
