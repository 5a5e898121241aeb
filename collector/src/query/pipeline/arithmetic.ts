import type { Expression, Operator } from "../../store/pipeline/plan.js";
import type { Scanner, Text } from "../language/scanner.js";
import type { Table, ValueColumn } from "./table.js";
import { NUMBER_FUNCTIONS } from "./vocabulary.js";

/** A name in an arithmetic expression. It cannot contain a hyphen or a slash, which are operators there. */
export const OPERAND_NAME = /[\p{L}_@$][\p{L}\p{N}_@$.]*/uy;

const NUMBER = /\d{1,30}(?:\.\d{1,30})?(?:e[+-]?\d{1,2})?(?![\p{L}\p{N}_.])/uy;
// In a condition, a hyphen that has a space before it and none after it negates what follows.
const PLUS_OR_MINUS = /\s*\+|-|\s+-(?=\s)/y;
const TIMES_OR_DIVIDE = /\s*[*/]/y;
const MAX_DIGITS = 15;

/** Resolves the names in an arithmetic expression. */
export interface Operands {
  named(name: Text): ValueColumn;
  /** Parses a call after its opening parenthesis. Returns undefined if it does not know the function. */
  called?(name: Text): ValueColumn | undefined;
}

/** Resolves names to a table's columns. */
export function columnsOf(table: Table): Operands {
  return {
    named(name) {
      const column = table.find(name);
      return { type: column.type === "time" ? "time" : "number", value: table.numberOf(column) };
    },
  };
}

/** A number as an expression. */
export function constant(value: number): Expression {
  return { kind: "number", value };
}

/** A binary operation as an expression. */
export function operation(left: Expression, operator: Operator, right: Expression): Expression {
  return { kind: "arithmetic", operator, left, right };
}

/**
 * Parses arithmetic by recursive descent. A time on its own stays a time, and as an operand it is in milliseconds.
 *
 *     sum = product { ( "+" | "-" ) product }
 *     product = factor { ( "*" | "/" ) factor }
 *     factor = "-" factor | number | "(" sum ")" | name [ "(" arguments ")" ]
 */
export function readArithmetic(scanner: Scanner, operands: Operands): ValueColumn {
  const numeric = (value: Expression): ValueColumn => ({ type: "number", value });
  const close = () => scanner.expect(/\)/y, "A closing parenthesis is missing here.");

  function chain(operators: RegExp, readOperand: () => ValueColumn): ValueColumn {
    let result = readOperand();
    for (let operator = scanner.take(operators); operator; operator = scanner.take(operators))
      result = numeric(operation(result.value, operator.trim() as Operator, readOperand().value));
    return result;
  }

  function sum(): ValueColumn {
    return chain(PLUS_OR_MINUS, () => chain(TIMES_OR_DIVIDE, factor));
  }

  function factor(): ValueColumn {
    scanner.countToken(scanner.skipSpace());
    if (scanner.take(/-/y)) return numeric(operation(constant(0), "-", factor().value));
    const number = scanner.take(NUMBER);
    if (number) return numeric(constant(Number(number)));
    if (scanner.take(/\(/y)) {
      const inner = sum();
      close();
      return inner;
    }
    const name = scanner.takeText(OPERAND_NAME);
    if (!name) throw scanner.error("A number or the name of a field is missing here.");
    // After a quoted name, a star means multiplication.
    if (name.starred) scanner.at--;
    if (name.quoted || !scanner.take(/\(/y)) return operands.named(name);
    return operands.called?.(name) ?? numeric(call(name));
  }

  function call({ text, at }: Text): Expression {
    const kind = NUMBER_FUNCTIONS.find(({ name }) => name === text.toLowerCase())?.name;
    if (!kind) {
      const known = NUMBER_FUNCTIONS.map(({ name }) => name).join(", ");
      throw scanner.error(`There is no function ${text} here. Arithmetic has ${known}, and stats has the others.`, at);
    }
    const operand = sum().value;
    const value = kind === "round" ? rounded(operand, readDigits()) : { kind, operand };
    close();
    return value;
  }

  function readDigits(): number {
    if (!scanner.takeNext(/,/y)) return 0;
    return Math.min(Number(scanner.expect(/\d+/y, "A number of decimals is missing here.")), MAX_DIGITS);
  }

  return sum();
}

/** Rounds half up. The databases' own rounding functions disagree on halves. */
function rounded(value: Expression, digits: number): Expression {
  const scale = constant(10 ** digits);
  return operation({ kind: "floor", operand: operation(operation(value, "*", scale), "+", constant(0.5)) }, "/", scale);
}
