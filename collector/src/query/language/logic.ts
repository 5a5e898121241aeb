import type { Logic } from "../../store/condition.js";
import type { Scanner } from "./scanner.js";

// A hyphen negates only what it touches.
const NOT = /NOT(?=[\s(]|$)|-(?=[^\s)])/y;
const AND = /AND(?=[\s(]|$)/y;
const OR = /OR(?=[\s(]|$)/y;
const OPEN = /\(/y;
const CLOSE = /\)/y;

/** How to read what the signs of logic join. */
export interface Leaves<Leaf> {
  read(): Leaf;
  /** Reads one that may begin with a parenthesis of its own, if there is one. */
  tryFirst?(): Leaf | undefined;
}

/**
 * Reads conditions up to the end of the stage, or up to a parenthesis that they did not open.
 *
 *     any = all { "OR" all }
 *     all = one { [ "AND" ] one }
 *     one = ( "NOT" | "-" ) one | "(" any ")" | leaf
 */
export function readLogic<Leaf>(scanner: Scanner, leaves: Leaves<Leaf>): Logic<Leaf> {
  function skip(sign: RegExp): boolean {
    const at = scanner.skipSpace();
    if (scanner.take(sign) === undefined) return false;
    scanner.countPart(at);
    return true;
  }

  function hasEnded(): boolean {
    scanner.skipSpace();
    return scanner.isAtEnd || scanner.sees(CLOSE) || scanner.sees(OR);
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
    if (hasEnded() || scanner.sees(AND)) throw scanner.mistake("A word, a phrase or a field is missing here.");
    if (skip(NOT)) return { kind: "not", condition: one() };
    const { at } = scanner;
    const tried = leaves.tryFirst?.();
    if (tried !== undefined) return tried;
    if (!skip(OPEN)) return leaves.read();
    const inner = any();
    if (!skip(CLOSE)) throw scanner.mistake("This parenthesis is not closed.", at);
    return inner;
  }

  return any();
}

function joined<Leaf>(kind: "and" | "or", conditions: Logic<Leaf>[]): Logic<Leaf> {
  return conditions.length === 1 ? (conditions[0] as Logic<Leaf>) : { kind, conditions };
}
