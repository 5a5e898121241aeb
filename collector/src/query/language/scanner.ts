import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { cutText } from "../../values/text.js";

// A problem may quote a name from the query, which can be of any length.
const MAX_PROBLEM_LENGTH = 500;

/** Text in a query, bare or quoted, and where it starts. */
export interface Text {
  readonly text: string;
  readonly quoted: boolean;
  /** Whether it ended in a star, which is not part of `text`. */
  readonly starred: boolean;
  readonly at: number;
}

/** A syntax error in a query, with its position. */
export class QuerySyntaxError extends CollectorError {
  /** `at` is a zero-based offset in UTF-16 code units. */
  constructor(query: string, at: number, problem: string) {
    const near =
      `${at > 30 ? "…" : ""}${query.slice(Math.max(at - 30, 0), at)}👉${query.slice(at, at + 30)}`.toWellFormed();
    super("invalid", `${cutText(problem, MAX_PROBLEM_LENGTH)} At character ${at + 1} of the query: ${near}`, {
      position: at,
    });
  }
}

const SPACE = /\s*/y;
const QUOTED = /"(?:[^"\\]|\\.)*"/sy;

/** Scans the text of a query. Every regular expression that it is given must be sticky. */
export class Scanner {
  readonly query: string;
  /** Whether a pipe (`|`) ends a stage. In a plain filter it is part of a word. */
  readonly isPipeline: boolean;
  at = 0;
  /** The size of the query's regular expressions so far. */
  patternSize = 0;
  #tokens = 0;

  constructor(query: string, isPipeline: boolean) {
    this.query = query;
    this.isPipeline = isPipeline;
  }

  /** Whether the scanner is at the end of the query, or of the current stage. */
  get isAtEnd(): boolean {
    return this.lookingAt(this.isPipeline ? /\s*(?:\||$)/y : /\s*$/y);
  }

  /** Whether a pattern matches here. */
  lookingAt(pattern: RegExp): boolean {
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

  /** Like {@link take}, but skips white space first. */
  takeNext(pattern: RegExp): string | undefined {
    this.skipSpace();
    return this.take(pattern);
  }

  /** Like {@link takeNext}, but throws a syntax error if the pattern does not match. */
  expect(pattern: RegExp, problem: string): string {
    const found = this.takeNext(pattern);
    if (found === undefined) throw this.error(problem);
    return found;
  }

  /** Skips white space, and returns the new position. */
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

  /** Counts a token that starts at `at`, and throws if the query has too many. */
  countToken(at = this.at): void {
    if (++this.#tokens <= LIMITS.queryTokens) return;
    throw this.error(`The query has more parts than the limit of ${LIMITS.queryTokens}.`, at);
  }

  /** Runs `read`, and backtracks if it returns undefined or throws a syntax error. */
  attempt<Result>(read: () => Result | undefined): Result | undefined {
    const { at } = this;
    const tokens = this.#tokens;
    try {
      const result = read();
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof QuerySyntaxError)) throw error;
    }
    this.at = at;
    this.#tokens = tokens;
    return undefined;
  }

  /** Creates a syntax error at the current position, or at `at`. */
  error(problem: string, at = this.at): QuerySyntaxError {
    return new QuerySyntaxError(this.query, at, problem);
  }
}
