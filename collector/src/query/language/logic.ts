import type { Logic } from "../../store/condition.js";
import type { Scanner } from "./scanner.js";

// A hyphen negates only when no space follows it.
const NOT = /NOT(?=[\s(]|$)|-(?=[^\s)])/y;
const AND = /AND(?=[\s(]|$)/y;
const OR = /OR(?=[\s(]|$)/y;
const OPEN = /\(/y;
const CLOSE = /\)/y;

/** How to parse the operands of AND, OR and NOT. */
export interface Leaves<Leaf> {
  read(): Leaf;
  /** Tries to parse an operand that may itself begin with a parenthesis, such as `(a + b) > 1`. */
  tryFirst?(): Leaf | undefined;
}

/**
 * Parses a boolean expression by recursive descent, up to the end of the stage or an unmatched closing parenthesis.
 *
 *     any = all { "OR" all }
 *     all = one { [ "AND" ] one }
 *     one = ( "NOT" | "-" ) one | "(" any ")" | leaf
 */
export function readLogic<Leaf>(scanner: Scanner, leaves: Leaves<Leaf>): Logic<Leaf> {
  function skip(token: RegExp): boolean {
    const at = scanner.skipSpace();
    if (scanner.take(token) === undefined) return false;
    scanner.countToken(at);
    return true;
  }

  function hasEnded(): boolean {
    scanner.skipSpace();
    return scanner.isAtEnd || scanner.lookingAt(CLOSE) || scanner.lookingAt(OR);
  }

  function any(): Logic<Leaf> {
    const alternatives = [all()];
    while (skip(OR)) alternatives.push(all());
    return joined("or", alternatives);
  }

  function all(): Logic<Leaf> {
    const conditions = [one()];
    while (skip(AND) || !hasEnded()) conditions.push(one());
    return joined("and", conditions);
  }

  function one(): Logic<Leaf> {
    if (hasEnded() || scanner.lookingAt(AND)) throw scanner.error("A word, a phrase or a field is missing here.");
    if (skip(NOT)) return { kind: "not", condition: one() };
    const { at } = scanner;
    const tried = leaves.tryFirst?.();
    if (tried !== undefined) return tried;
    if (!skip(OPEN)) return leaves.read();
    const inner = any();
    if (!skip(CLOSE)) throw scanner.error("This parenthesis is not closed.", at);
    return inner;
  }

  return any();
}

function joined<Leaf>(kind: "and" | "or", conditions: Logic<Leaf>[]): Logic<Leaf> {
  return conditions.length === 1 ? (conditions[0] as Logic<Leaf>) : { kind, conditions };
}
