import type { TimeReader } from "../../../time/time-reader.js";
import { isVagueWord, levelOfWord } from "../../level-words.js";
import { nearlyAll } from "../../shares.js";
import { columnsOf, epochIn, levelIn } from "./columns.js";
import { type FoundLevel, findLevel, isOnlyEverLevel } from "./level.js";
import { findNames } from "./names.js";

/** What nearly all plain lines of a log have in common, which makes a field of what one line would leave in doubt. */
export interface PlainFormat {
  /** How many tokens stand before the level, counted from the time if the lines have one. */
  readonly level?: { readonly tokens: number; readonly followsTime: boolean } | undefined;
  /** Whether a logger's name follows the level. */
  readonly hasLogger?: boolean;
  /** Whether the time stands after other words, so that such a time is not one that a sentence mentions. */
  readonly hasLateTime?: boolean;
  /** The column that holds a count since 1970. */
  readonly epochColumn?: number | undefined;
  /** The column that holds the level, where that is too far into the line to be found as usual. */
  readonly levelColumn?: number | undefined;
}

// After one of these, a number of ten digits is an id or an amount.
const WORD_OF_SENTENCE = /^[A-Za-z][a-z]+:?$/;
// So many sentences do not begin with the same level's word by chance.
const MANY_LINES = 3;
// As in "Done - took 3 s" and "retrying: attempt 2".
const OPENS_SENTENCE = /^(?:[A-Z][a-z]+|[a-z]{4,}(?:ed|ing))$/;

/** The habits that some plain lines show. */
export function detectPlainFormat(lines: readonly string[], times: TimeReader): PlainFormat {
  const found = lines.map((line) => times.find(line));
  const timed = found.filter((each) => each !== undefined);
  const followsTime = timed.length > 1;
  const levels = (followsTime ? timed.map(({ after }) => after) : lines).map(findLevel);
  const stated = levels.filter((each) => each !== undefined);
  return {
    level: usualPlace(levels, followsTime),
    hasLogger: namesLoggers(stated),
    hasLateTime: nearlyAll(found, (each) => each && /\S/.test(each.before)),
    epochColumn: usualColumn(lines, isEpoch),
    levelColumn: levelColumnOf(lines),
  };
}

/** A program sets all its loggers' names off with the same sign, and uses them again. Sentences do neither. */
function namesLoggers(levels: readonly FoundLevel[]): boolean {
  const all = levels.map(findNames);
  const words = all.flatMap((names) => names?.logger ?? []);
  if (new Set(words).size === words.length && words.every((word) => OPENS_SENTENCE.test(word))) return false;
  const separators = new Set(all.map((names) => names?.separator));
  return [...separators].some((sign) => nearlyAll(all, (names) => names?.logger && names.separator === sign));
}

function usualPlace(levels: readonly (FoundLevel | undefined)[], followsTime: boolean): PlainFormat["level"] {
  const proof = levels.find((each) => each && provesField(each, levels));
  const isUsual =
    proof && nearlyAll(levels, (each) => each && !isUnlikelyLevel(each) && styleOf(each) === styleOf(proof));
  return isUsual ? { tokens: proof.tokens.length, followsTime } : undefined;
}

/** "Error rate is back" and "Alert rules reloaded" both begin with a level's word, and prove nothing. */
function provesField({ standing, word, rest }: FoundLevel, all: readonly (FoundLevel | undefined)[]): boolean {
  if (standing === "field" || isOnlyEverLevel(word) || word === "LOG") return true;
  if (!/^(?:Info|Information|Warn)$/.test(word)) return false;
  return !/^ [a-z]/.test(rest) || all.filter((each) => each?.word === word).length >= MANY_LINES;
}

/** Few programs have such a level as "config" or "Alert", and many sentences go on from one, in small letters. */
function isUnlikelyLevel({ standing, word, rest }: FoundLevel): boolean {
  return standing === "word" && isVagueWord(word) && word !== word.toUpperCase() && /^ [a-z]/.test(rest);
}

/** A program writes all its levels at one place, and in one way. */
function styleOf({ word, bracketed, tokens, rest }: FoundLevel): string {
  return [
    tokens.length,
    bracketed,
    rest.startsWith(":"),
    word === word.toUpperCase(),
    word === word.toLowerCase(),
  ].join();
}

function usualColumn(
  lines: readonly string[],
  test: (row: string[], index: number, line: string) => unknown,
): number | undefined {
  const rows = lines.map((line) => ({ line, row: columnsOf(line) }));
  const index = rows[0]?.row.findIndex((_, each) => nearlyAll(rows, ({ row, line }) => test(row, each, line))) ?? -1;
  return index < 0 ? undefined : index;
}

function isEpoch(row: readonly string[], index: number, line: string): boolean {
  const word = row[index - 1] ?? "";
  const followsWord = WORD_OF_SENTENCE.test(word) && !levelOfWord(word) && line.includes(`${word} ${row[index]}`);
  return epochIn(row[index]) !== undefined && !followsWord;
}

function levelColumnOf(lines: readonly string[]): number | undefined {
  const column = usualColumn(lines, (row, index) => levelIn(row[index]));
  const isProof = (word = "") => word.startsWith("[") || isOnlyEverLevel(word);
  return column !== undefined && lines.some((line) => isProof(columnsOf(line)[column])) ? column : undefined;
}
