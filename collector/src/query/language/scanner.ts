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
const QUOTED = /"(?:[^"\\]|\\.)*"/sy;

/** Goes through the text of a query. Every pattern that it is given must be sticky. */
export class Scanner {
  readonly query: string;
  /** Whether a bar ends a stage. In a plain filter it is part of a word. */
  readonly isPipeline: boolean;
  at = 0;
  /** The size of the query's regular expressions so far. */
  patternSize = 0;
  #parts = 0;

  constructor(query: string, isPipeline: boolean) {
    this.query = query;
    this.isPipeline = isPipeline;
  }

  /** Whether nothing is left of the query, or of the present stage. */
  get isAtEnd(): boolean {
    return this.sees(this.isPipeline ? /\s*(?:\||$)/y : /\s*$/y);
  }

  /** Whether a pattern matches here. */
  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.query);
  }

  /** Moves past a pattern if it matches here, and returns what it matched. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.query)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  /** The same after any white space. */
  takeNext(pattern: RegExp): string | undefined {
    this.skipSpace();
    return this.take(pattern);
  }

  /** The same, but the pattern must be there. */
  expect(pattern: RegExp, problem: string): string {
    const found = this.takeNext(pattern);
    if (found === undefined) throw this.mistake(problem);
    return found;
  }

  /** Returns the place that it has come to. */
  skipSpace(): number {
    this.take(SPACE);
    return this.at;
  }

  /** Takes quoted text as it is written, without its quotes. */
  takeQuoted(): string | undefined {
    if (this.query[this.at] !== '"') return undefined;
    return this.expect(QUOTED, "This quote is not closed.").slice(1, -1);
  }

  /** Takes quoted text, or else what a pattern matches. */
  takeText(bare: RegExp): Text | undefined {
    const { at } = this;
    const quoted = this.takeQuoted()?.replace(/\\(["\\])/g, "$1");
    if (quoted !== undefined) return { text: quoted, quoted: true, starred: this.take(/\*/y) !== undefined, at };
    const written = this.take(bare);
    if (written === undefined) return undefined;
    const starred = written.endsWith("*");
    return { text: starred ? written.slice(0, -1) : written, quoted: false, starred, at };
  }

  /** Counts a word, a test, a sign or a parenthesis that begins at a place. */
  countPart(at = this.at): void {
    if (++this.#parts <= LIMITS.queryTokens) return;
    throw this.mistake(`The query has more parts than the limit of ${LIMITS.queryTokens}.`, at);
  }

  /** Tries a way of reading. If that gives nothing or meets a mistake, goes back to where it began. */
  attempt<Result>(read: () => Result | undefined): Result | undefined {
    const { at } = this;
    const parts = this.#parts;
    try {
      const result = read();
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof QueryMistake)) throw error;
    }
    this.at = at;
    this.#parts = parts;
    return undefined;
  }

  /** The error for a mistake here, or at another place. */
  mistake(problem: string, at = this.at): QueryMistake {
    return new QueryMistake(this.query, at, problem);
  }
}
