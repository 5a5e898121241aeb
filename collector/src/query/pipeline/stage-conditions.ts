// Parses the conditions in a stage: filter terms on fields or columns, and arithmetic comparisons.
import { type Condition, type Field, isNumber, type Logic, type Ordering } from "../../store/condition.js";
import type { Test, TextOperator } from "../../store/pipeline/plan.js";
import { conditionOfTerm, isAnyField } from "../language/conditions.js";
import { readLogic } from "../language/logic.js";
import { FIELD, readTerm, type Term } from "../language/term.js";
import { columnsOf, constant, type Operands, readArithmetic } from "./arithmetic.js";
import { isTimeName, type Table, type ValueColumn } from "./table.js";

const COMPARISON = /!=|<=|>=|==?|[<>]/y;
const END_OF_TERM = /[\s)|]|$/y;
const WHOLE_FIELD = new RegExp(`^${FIELD.source}$`, "u");
const ANY_ATTRIBUTE: Field = { of: "attributes", path: "column" };

/** A condition on an entry's own fields, or a test of the table's columns. */
type Leaf = { readonly kind: "entry"; readonly on: Condition } | { readonly kind: "columns"; readonly test: Test };

/** The parsed conditions of a stage. */
export type StageCondition = Logic<Leaf>;

/** Parses conditions up to the end of the stage, or up to an unmatched closing parenthesis. */
export function readCondition(table: Table): StageCondition {
  const { scanner } = table.context;
  return readLogic<Leaf>(scanner, {
    tryFirst: () => (isComparisonNext(table) ? { kind: "columns", test: readComparison(table) } : undefined),
    read: () => leafOf(readTerm(scanner, true), table),
  });
}

/** Converts a stage's condition to a condition on entries, or returns undefined if it uses a computed column. */
export function asEntryCondition(condition: StageCondition): Condition | undefined {
  if ("conditions" in condition) {
    const conditions = condition.conditions.flatMap((each) => asEntryCondition(each) ?? []);
    return conditions.length === condition.conditions.length ? { kind: condition.kind, conditions } : undefined;
  }
  if (condition.kind !== "not") return condition.kind === "entry" ? condition.on : undefined;
  const inner = asEntryCondition(condition.condition);
  return inner && { kind: "not", condition: inner };
}

/** Converts a condition to a test of the table's rows. The store evaluates the parts that are on entries' fields. */
export function testOf(condition: StageCondition, table: Table): Test {
  const whole = asEntryCondition(condition);
  if (whole) return { kind: "flag", operand: table.input({ kind: "flag", condition: whole }) };
  if ("conditions" in condition)
    return { kind: condition.kind, conditions: condition.conditions.map((each) => testOf(each, table)) };
  if (condition.kind === "not") return { kind: "not", condition: testOf(condition.condition, table) };
  return (condition as Extract<Leaf, { kind: "columns" }>).test;
}

/**
 * Whether an arithmetic comparison comes next. Ambiguous text is read as a filter term: `x-request-id=a-1` and
 * `day>2026-01-15` are terms, whereas `errors/count>0.1` and `sent>2 * received` are arithmetic.
 */
function isComparisonNext(table: Table): boolean {
  const { scanner } = table.context;
  const readSide = () => {
    const start = scanner.skipSpace();
    const names: string[] = [];
    const nameCollector: Operands = {
      named({ text }) {
        names.push(text);
        return { type: "number", value: constant(0) };
      },
    };
    const isLone = readArithmetic(scanner, nameCollector).value.kind === "number";
    const written = scanner.query.slice(start, scanner.at);
    const namesColumn = !written.startsWith('"') && names.some((name) => table.columns.has(name));
    return { written, isLone, names, namesColumn, isClearlyArithmetic: !isLone && /[\s(]/.test(written) };
  };
  let isComparison = false;
  scanner.attempt(() => {
    const left = readSide();
    if (!scanner.takeNext(COMPARISON)) return;
    const right = readSide();
    if (!scanner.lookingAt(END_OF_TERM)) return;
    const isFieldName = WHOLE_FIELD.test(left.written) && !left.namesColumn && !/\/[\d.]+$/.test(left.written);
    const mayBeTerm = (left.isLone && left.names.length === 1) || isFieldName;
    isComparison = !mayBeTerm || right.namesColumn || right.isClearlyArithmetic;
  });
  return isComparison;
}

function readComparison(table: Table): Test {
  const { scanner } = table.context;
  const left = readArithmetic(scanner, columnsOf(table)).value;
  const operator = scanner.takeNext(COMPARISON) ?? "=";
  const right = readArithmetic(scanner, columnsOf(table)).value;
  const test: Test = { kind: "numbers", operator: /^[<>]/.test(operator) ? (operator as Ordering) : "=", left, right };
  return operator === "!=" ? { kind: "not", condition: test } : test;
}

function leafOf(term: Term, table: Table): Leaf {
  const { context } = table;
  const withFieldName = (text: string): Term => ({ ...term, field: { ...term.field, text, quoted: true } });
  if (table.hasFields && !table.columns.has(term.field.text))
    return {
      kind: "entry",
      on: conditionOfTerm(isTimeName(term.field.text) ? withFieldName("timestamp") : term, context),
    };
  if (isAnyField(term)) throw context.scanner.error("Name a column here. The star is for entries.", term.field.at);

  const column = table.find(term.field);
  const field = column.type === "field" ? column.field : (column.origin ?? ANY_ATTRIBUTE);
  const condition = conditionOfTerm(withFieldName(column.type === "time" ? "timestamp" : ""), {
    ...context,
    fieldOf: () => field,
  });
  if (column.type === "field") return { kind: "entry", on: condition };
  const test = testOfColumn(condition, column);
  if (test) return { kind: "columns", test };
  throw context.scanner.error(
    `${term.field.text} is a ${column.type}, and can only be compared with one.`,
    term.value.at,
  );
}

/** Converts a condition on a field to a test of a column. Returns undefined if the column has the wrong type. */
function testOfColumn(condition: Condition, { type, value }: ValueColumn): Test | undefined {
  const ofText = (operator: TextOperator, text: string): Test | undefined =>
    type === "text" ? { kind: "text", operator, operand: value, text } : undefined;
  const ofNumber = (operator: Ordering | "=", number: number): Test => {
    const left = type === "text" ? ({ kind: "numberIn", operand: value } as const) : value;
    return { kind: "numbers", operator, left, right: constant(number) };
  };
  const anyOf = (texts: readonly string[]): Test => ({
    kind: "or",
    conditions: texts.flatMap((text) => ofText("=", text) ?? []),
  });
  switch (condition.kind) {
    case "not": {
      const inner = testOfColumn(condition.condition, { type, value });
      return inner && { kind: "not", condition: inner };
    }
    case "exists":
      return { kind: "exists", operand: value };
    case "during":
      return { kind: "and", conditions: [ofNumber(">=", condition.from / 1000), ofNumber("<", condition.to / 1000)] };
    case "oneOf":
      return anyOf(condition.values);
    case "equals": {
      const { text } = condition;
      if (!isNumber(text)) return ofText("=", text);
      // As text, a long id stays exact.
      return type === "text" ? anyOf([text, text.replace(/(\.\d*[1-9])0+$|\.0+$/, "$1")]) : ofNumber("=", Number(text));
    }
    case "compare":
      return isNumber(condition.text)
        ? ofNumber(condition.operator, Number(condition.text))
        : ofText(condition.operator, condition.text);
    case "prefix":
      return ofText("prefix", condition.prefix);
    case "contains":
      return ofText("contains", condition.text);
    case "matches":
      return ofText("matches", condition.pattern);
    default:
      return undefined;
  }
}
