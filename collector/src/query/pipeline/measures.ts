// The aggregate functions of `stats`.
import type { Expression, Measure, Test } from "../../store/pipeline/plan.js";
import type { Text } from "../language/scanner.js";
import { FIELD } from "../language/term.js";
import { columnsOf, constant, OPERAND_NAME, operation, readArithmetic } from "./arithmetic.js";
import { keyword, readName, readNameBefore } from "./names.js";
import { readCondition, testOf } from "./stage-conditions.js";
import type { Table, ValueColumn } from "./table.js";
import { STATS_FUNCTIONS } from "./vocabulary.js";

const CLOSE = /\s*\)/y;
const PERCENTILE = /^p(100|\d{1,2}(?:\.\d{1,4})?)$/;

/** A function's argument. `name` is set if the argument is just a field name. */
interface Argument extends ValueColumn {
  readonly name?: string | undefined;
}

/** The building blocks of a function's value. */
interface Aggregator {
  /** Adds an aggregate to the plan, and returns its column. */
  measure(kind: Exclude<Measure["kind"], "percentile">): Expression;
  percentile(percent: number): Expression;
  /** The length of a group's bucket, or of the range. */
  readonly seconds: Expression;
}

interface StatsFunction {
  read(table: Table): Argument;
  value(parts: Aggregator): Expression;
  /** Whether it returns one of its input values, so that a time stays a time. */
  readonly keepsType?: boolean;
}

const EACH_ENTRY: Argument = { type: "number", value: constant(1) };

const FUNCTIONS: Record<keyof typeof STATS_FUNCTIONS, StatsFunction> = {
  count: { read: readCounted, value: ({ measure }) => measure("count") },
  count_distinct: { read: readField, value: ({ measure }) => measure("distinct") },
  sum: { read: readNumber, value: ({ measure }) => measure("sum") },
  avg: { read: readNumber, value: ({ measure }) => operation(measure("sum"), "/", measure("count")) },
  min: { read: readNumber, value: ({ measure }) => measure("min"), keepsType: true },
  max: { read: readNumber, value: ({ measure }) => measure("max"), keepsType: true },
  median: percentileFunction(50),
  rate: {
    read: (table) => (table.context.scanner.lookingAt(CLOSE) ? EACH_ENTRY : readNumber(table)),
    value: ({ measure, seconds }) => operation(measure("sum"), "/", seconds),
  },
};

/** Parses the function calls of one `stats` stage, and collects the aggregates that they need. */
export class Measures {
  readonly all: Record<string, Measure> = {};
  /** If `usesSeconds` is true, the stage must put each group's duration in the column with this name. */
  readonly secondsName: string;
  usesSeconds = false;
  /** The default column name for the latest call, if the call is simple enough to have one. */
  latestName: string | undefined;
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
    this.secondsName = table.newName();
  }

  /** Parses a call after its opening parenthesis. Returns undefined if the name is not an aggregate function's. */
  readCall({ text }: Text): ValueColumn | undefined {
    const name = text.toLowerCase();
    const called = functionNamed(name);
    if (!called) return undefined;
    const { scanner } = this.#table.context;
    const argument = called.read(this.#table);
    scanner.expect(CLOSE, "A closing parenthesis is missing here.");
    const test = scanner.attempt(() => scanner.takeNext(keyword("if"))) ? this.#readIf() : undefined;
    if (test) this.latestName = undefined;
    else this.latestName = argument === EACH_ENTRY ? name : argument.name && `${name}_${argument.name}`;
    return this.#valueOf(called, argument, test);
  }

  /** The number of a group's entries. */
  count(): ValueColumn {
    this.latestName = "count";
    return this.#valueOf(FUNCTIONS.count, EACH_ENTRY, undefined);
  }

  #readIf(): Test {
    const { scanner } = this.#table.context;
    scanner.expect(/\(/y, "The condition goes in parentheses, as in if (level>=error).");
    const test = testOf(readCondition(this.#table), this.#table);
    scanner.expect(CLOSE, "A closing parenthesis is missing here.");
    return test;
  }

  #valueOf(called: StatsFunction, argument: Argument, test: Test | undefined): ValueColumn {
    const counted: Expression = test ? { kind: "when", operand: argument.value, test } : argument.value;
    const operand = counted.kind === "number" ? counted : this.#table.compute(counted);
    const isRate = called === FUNCTIONS.rate;
    this.usesSeconds ||= isRate;
    const value = called.value({
      // The rate of no entries is zero, whereas the sum of no numbers is null.
      measure: (kind) => this.#add({ kind: isRate && argument === EACH_ENTRY ? "count" : kind, operand }),
      percentile: (percent) => this.#add({ kind: "percentile", operand, millionths: Math.round(percent * 10_000) }),
      seconds: { kind: "column", name: this.secondsName },
    });
    return { type: called.keepsType && argument.type === "time" ? "time" : "number", value };
  }

  #add(measure: Measure): Expression {
    const name = this.#table.newName();
    this.all[name] = measure;
    return { kind: "column", name };
  }
}

/** The names of the functions, for error messages. */
export const FUNCTION_NAMES = `${Object.keys(STATS_FUNCTIONS).join(", ")}, and percentiles such as p95`;

function functionNamed(name: string): StatsFunction | undefined {
  const percent = PERCENTILE.exec(name)?.[1];
  if (percent !== undefined) return percentileFunction(Number(percent));
  return Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name as keyof typeof FUNCTIONS] : undefined;
}

function percentileFunction(percent: number): StatsFunction {
  return { read: readNumber, value: ({ percentile }) => percentile(percent), keepsType: true };
}

function readNumber(table: Table): Argument {
  const { scanner } = table.context;
  const name = readNameBefore(scanner, CLOSE, OPERAND_NAME);
  return name ? { ...columnsOf(table).named(name), name: name.text } : readArithmetic(scanner, columnsOf(table));
}

function readField(table: Table): Argument {
  const name = readName(table.context.scanner);
  return { ...table.valueOf(table.find(name)), name: name.text };
}

/** Parses the argument of `count`: nothing, the name of a field that an entry must have, or a condition. */
function readCounted(table: Table): Argument {
  const { scanner } = table.context;
  if (scanner.lookingAt(CLOSE) || scanner.take(/\s*\*(?=\s*\))/y)) return EACH_ENTRY;
  const name = scanner.lookingAt(/\s*"/y) ? undefined : readNameBefore(scanner, CLOSE, FIELD);
  if (name) return { ...table.valueOf(table.find(name)), name: name.text };
  return { type: "number", value: { kind: "when", operand: constant(1), test: testOf(readCondition(table), table) } };
}
