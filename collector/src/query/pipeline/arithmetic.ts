import type { Expression, Operator } from "../../store/pipeline/plan.js";
import type { Scanner, Text } from "../language/scanner.js";
import type { Table, ValueColumn } from "./table.js";
import { NUMBER_FUNCTIONS } from "./vocabulary.js";

/** A name in arithmetic. It has no hyphen and no slash, since those are signs there. */
export const OPERAND_NAME = /[\p{L}_@$][\p{L}\p{N}_@$.]*/uy;

const NUMBER = /\d{1,30}(?:\.\d{1,30})?(?:e[+-]?\d{1,2})?(?![\p{L}\p{N}_.])/uy;
// In a condition, a hyphen that has a space before it and none after it negates what follows.
const PLUS_OR_MINUS = /\s*\+|-|\s+-(?=\s)/y;
const TIMES_OR_BY = /\s*[*/]/y;
const MAX_DIGITS = 15;

/** What the names in some arithmetic stand for. */
export interface Operands {
  named(name: Text): ValueColumn;
  /** Reads the rest of a call, after its opening parenthesis, if the name is that of a function of its own. */
  called?(name: Text): ValueColumn | undefined;
}

/** The operands that are a table's columns. */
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

/** Two expressions with a sign between. */
export function operation(left: Expression, operator: Operator, right: Expression): Expression {
  return { kind: "arithmetic", operator, left, right };
}

/**
 * Reads arithmetic. A time stays one only while it stands alone, and is otherwise its milliseconds.
 *
 *     sum = product { ( "+" | "-" ) product }
 *     product = factor { ( "*" | "/" ) factor }
 *     factor = "-" factor | number | "(" sum ")" | name [ "(" arguments ")" ]
 */
export function readArithmetic(scanner: Scanner, operands: Operands): ValueColumn {
  const numeric = (value: Expression): ValueColumn => ({ type: "number", value });
  const close = () => scanner.expect(/\)/y, "A closing parenthesis is missing here.");

  function chain(signs: RegExp, readOperand: () => ValueColumn): ValueColumn {
    let result = readOperand();
    for (let sign = scanner.take(signs); sign; sign = scanner.take(signs))
      result = numeric(operation(result.value, sign.trim() as Operator, readOperand().value));
    return result;
  }

  function sum(): ValueColumn {
    return chain(PLUS_OR_MINUS, () => chain(TIMES_OR_BY, factor));
  }

  function factor(): ValueColumn {
    scanner.countPart(scanner.skipSpace());
    if (scanner.take(/-/y)) return numeric(operation(constant(0), "-", factor().value));
    const number = scanner.take(NUMBER);
    if (number) return numeric(constant(Number(number)));
    if (scanner.take(/\(/y)) {
      const inner = sum();
      close();
      return inner;
    }
    const name = scanner.takeText(OPERAND_NAME);
    if (!name) throw scanner.mistake("A number or the name of a field is missing here.");
    // After a quoted name, the star is a sign.
    if (name.starred) scanner.at--;
    if (name.quoted || !scanner.take(/\(/y)) return operands.named(name);
    return operands.called?.(name) ?? numeric(call(name));
  }

  function call({ text, at }: Text): Expression {
    const kind = NUMBER_FUNCTIONS.find(({ name }) => name === text.toLowerCase())?.name;
    if (!kind) {
      const known = NUMBER_FUNCTIONS.map(({ name }) => name).join(", ");
      throw scanner.mistake(
        `There is no function ${text} here. Arithmetic has ${known}, and stats has the others.`,
        at,
      );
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

/** A half goes up. The databases' own functions differ on that. */
function rounded(value: Expression, digits: number): Expression {
  const scale = constant(10 ** digits);
  return operation({ kind: "floor", operand: operation(operation(value, "*", scale), "+", constant(0.5)) }, "/", scale);
}
