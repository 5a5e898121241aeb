import type { Condition } from "../../store/condition.js";
import type { Zone } from "../../time/zone.js";
import { conditionOfTest } from "./terms.js";
import { QueryMistake, type Token, tokensOf } from "./tokens.js";

/**
 * Parses a query. One that is blank has no conditions. Throws a {@link QueryMistake}.
 *
 *     any = all { "OR" all }
 *     all = one { [ "AND" ] one }
 *     one = ( "NOT" | "-" ) one | "(" any ")" | text | field operator text
 */
export function parseQuery(query: string, zone: Zone): Condition[] {
  const tokens = tokensOf(query);
  const mistake = ({ at }: { at: number }, problem: string) => new QueryMistake(query, at, problem);
  const peek = () => tokens[0] as Token;
  const skip = (kind: Token["kind"]) => peek().kind === kind && tokens.shift();
  const join = (kind: "and" | "or", conditions: Condition[]) =>
    conditions.length === 1 ? (conditions[0] as Condition) : { kind, conditions };

  function any(): Condition {
    const alternatives = [all()];
    while (skip("OR")) alternatives.push(all());
    return join("or", alternatives);
  }

  function all(): Condition {
    const conditions = [one()];
    while (skip("AND") || !["OR", ")", "end"].includes(peek().kind)) conditions.push(one());
    return join("and", conditions);
  }

  function one(): Condition {
    const token = tokens.shift() as Token;
    if (token.kind === "text") return { kind: "contains", text: token.text };
    if (token.kind === "test") return conditionOfTest({ ...token, zone, mistake });
    if (token.kind === "NOT") return { kind: "not", condition: one() };
    if (token.kind !== "(") throw mistake(token, "A word, a phrase or a field is missing here.");
    const inner = any();
    if (!skip(")")) throw mistake(token, "This parenthesis is not closed.");
    return inner;
  }

  if (peek().kind === "end") return [];
  const condition = any();
  if (peek().kind !== "end") throw mistake(peek(), "This parenthesis was not opened.");
  return condition.kind === "and" ? [...condition.conditions] : [condition];
}
