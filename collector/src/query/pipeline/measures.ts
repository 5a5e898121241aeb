// The functions of `stats`.
import type { Expression, Measure, Test } from "../../store/pipeline/plan.js";
import type { Text } from "../language/scanner.js";
import { FIELD } from "../language/term.js";
import { columnsOf, constant, OPERAND_NAME, operation, readArithmetic } from "./arithmetic.js";
import { keyword, readName, readNameBefore } from "./names.js";
import type { Table, ValueColumn } from "./table.js";
import { readCondition, testOf } from "./tests.js";
import { STATS_FUNCTIONS } from "./vocabulary.js";

const CLOSE = /\s*\)/y;
const PERCENTILE = /^p(100|\d{1,2}(?:\.\d{1,4})?)$/;

/** What stands between a function's parentheses. `name` is there if that is a field's name and nothing else. */
interface Argument extends ValueColumn {
  readonly name?: string | undefined;
}

/** What a function's value is made from. */
interface Parts {
  /** Has each group measured. */
  measure(kind: Exclude<Measure["kind"], "percentile">): Expression;
  percentile(percent: number): Expression;
  /** The length of a group's bucket, or of the range. */
  readonly seconds: Expression;
}

interface StatsFunction {
  read(table: Table): Argument;
  value(parts: Parts): Expression;
  /** Whether its value is one of its argument's, so that a time stays a time. */
  readonly picks?: boolean;
}

const EACH_ENTRY: Argument = { type: "number", value: constant(1) };

const FUNCTIONS: Record<keyof typeof STATS_FUNCTIONS, StatsFunction> = {
  count: { read: readCounted, value: ({ measure }) => measure("count") },
  count_distinct: { read: readField, value: ({ measure }) => measure("distinct") },
  sum: { read: readNumber, value: ({ measure }) => measure("sum") },
  avg: { read: readNumber, value: ({ measure }) => operation(measure("sum"), "/", measure("count")) },
  min: { read: readNumber, value: ({ measure }) => measure("min"), picks: true },
  max: { read: readNumber, value: ({ measure }) => measure("max"), picks: true },
  median: percentileFunction(50),
  rate: {
    read: (table) => (table.meanings.scanner.sees(CLOSE) ? EACH_ENTRY : readNumber(table)),
    value: ({ measure, seconds }) => operation(measure("sum"), "/", seconds),
  },
};

/** Reads the calls of one `stats` stage, and collects what they need measured. */
export class Measures {
  readonly all: Record<string, Measure> = {};
  /** The column that the stage must give the length of each group's time, once `usesSeconds` is true. */
  readonly secondsName: string;
  usesSeconds = false;
  /** The name that the latest call would give its column, if it is simple enough to have one. */
  latestName: string | undefined;
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
    this.secondsName = table.newName();
  }

  /** Reads the rest of a call after its opening parenthesis, if the name is that of one of these functions. */
  readCall({ text }: Text): ValueColumn | undefined {
    const name = text.toLowerCase();
    const called = functionNamed(name);
    if (!called) return undefined;
    const { scanner } = this.#table.meanings;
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
    const { scanner } = this.#table.meanings;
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
    return { type: called.picks && argument.type === "time" ? "time" : "number", value };
  }

  #add(measure: Measure): Expression {
    const name = this.#table.newName();
    this.all[name] = measure;
    return { kind: "column", name };
  }
}

/** The names of the functions, for a message. */
export const FUNCTION_NAMES = `${Object.keys(STATS_FUNCTIONS).join(", ")}, and percentiles such as p95`;

function functionNamed(name: string): StatsFunction | undefined {
  const percent = PERCENTILE.exec(name)?.[1];
  if (percent !== undefined) return percentileFunction(Number(percent));
  return Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name as keyof typeof FUNCTIONS] : undefined;
}

function percentileFunction(percent: number): StatsFunction {
  return { read: readNumber, value: ({ percentile }) => percentile(percent), picks: true };
}

function readNumber(table: Table): Argument {
  const { scanner } = table.meanings;
  const name = readNameBefore(scanner, CLOSE, OPERAND_NAME);
  return name ? { ...columnsOf(table).named(name), name: name.text } : readArithmetic(scanner, columnsOf(table));
}

function readField(table: Table): Argument {
  const name = readName(table.meanings.scanner);
  return { ...table.valueOf(table.find(name)), name: name.text };
}

/** Nothing, the bare name of a field that an entry must have, or a condition. */
function readCounted(table: Table): Argument {
  const { scanner } = table.meanings;
  if (scanner.sees(CLOSE) || scanner.take(/\s*\*(?=\s*\))/y)) return EACH_ENTRY;
  const name = scanner.sees(/\s*"/y) ? undefined : readNameBefore(scanner, CLOSE, FIELD);
  if (name) return { ...table.valueOf(table.find(name)), name: name.text };
  return { type: "number", value: { kind: "when", operand: constant(1), test: testOf(readCondition(table), table) } };
}
