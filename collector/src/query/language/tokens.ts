import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";

/** Text in a query, bare or quoted, and where it starts. */
export interface Text {
  readonly text: string;
  readonly quoted: boolean;
  /** Whether it ended in a star, which is not part of `text`. */
  readonly starred: boolean;
  readonly at: number;
}

/** A part of a query. */
export type Token =
  | { readonly kind: "(" | ")" | "OR" | "AND" | "NOT" | "end"; readonly at: number }
  | ({ readonly kind: "text" } & Text)
  | {
      readonly kind: "test";
      readonly at: number;
      readonly field: Text;
      readonly operator: string;
      readonly value: Text;
    };

/** A mistake in a query. */
export class QueryMistake extends CollectorError {
  /** `at` counts UTF-16 units from zero. */
  constructor(query: string, at: number, problem: string) {
    const near =
      `${at > 30 ? "…" : ""}${query.slice(Math.max(at - 30, 0), at)}👉${query.slice(at, at + 30)}`.toWellFormed();
    super("invalid", `${problem} At character ${at + 1} of the query: ${near}`, { position: at });
  }
}

const SPACE = /\s*/y;
// A hyphen negates only what it touches.
const SIGN = /[()]|(?:OR|AND|NOT)(?=[\s(]|$)|-(?=[^\s)])/y;
const QUOTED = /"(?:[^"\\]|\\.)*"\*?/sy;
// The colon of an address such as http://host is no operator.
const OPERATOR = /!=|<=|>=|[=<>]|:(?!\/\/)/y;
const FIELD = /[\p{L}_@$][\p{L}\p{N}_@$./-]*/uy;
const BARE = /[^\s()"]+/y;

/** Cuts a query into tokens, of which the last is `end`. Throws a {@link QueryMistake}. */
export function tokensOf(query: string): Token[] {
  let at = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = at;
    const found = pattern.exec(query)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const takeText = (bare: RegExp): Text | undefined => {
    const start = at;
    const quoted = query[at] === '"';
    const written = take(quoted ? QUOTED : bare);
    if (written === undefined && quoted) throw new QueryMistake(query, at, "This quote is not closed.");
    if (written === undefined) return undefined;
    const starred = written.endsWith("*");
    const text = starred ? written.slice(0, -1) : written;
    return { text: quoted ? text.slice(1, -1).replace(/\\(["\\])/g, "$1") : text, quoted, starred, at: start };
  };
  const takeTerm = (): Token => {
    const start = at;
    const field = takeText(FIELD);
    const operator = field && take(OPERATOR);
    if (field && operator) {
      const value = takeText(BARE);
      if (!value)
        throw new QueryMistake(
          query,
          at,
          `A value must follow ${operator} with no space. To search for the text itself, quote it.`,
        );
      return { kind: "test", at: start, field, operator, value };
    }
    at = start;
    if (/^(!=|[<>]=?|=)(\s|$)/.test(query.slice(at, at + 3)))
      throw new QueryMistake(query, at, "An operator must touch its field and its value, as in status>=500.");
    return { kind: "text", ...(takeText(BARE) as Text) };
  };

  const tokens: Token[] = [];
  for (take(SPACE); at < query.length; take(SPACE)) {
    if (tokens.length === LIMITS.queryTokens) {
      throw new QueryMistake(query, at, `The query has more parts than the limit of ${LIMITS.queryTokens}.`);
    }
    const start = at;
    const sign = take(SIGN);
    tokens.push(sign ? { kind: (sign === "-" ? "NOT" : sign) as "(", at: start } : takeTerm());
  }
  return [...tokens, { kind: "end", at }];
}
