import type { TimeReader } from "../../../time/time-reader.js";
import { isVagueWord, levelOfWord } from "../../level-words.js";
import { nearlyAll } from "../../thresholds.js";
import { columnsOf, epochIn, levelIn } from "./columns.js";
import { type FoundLevel, findLevel, isOnlyEverLevel } from "./level.js";
import { findNames } from "./names.js";

/**
 * The layout that nearly all plain lines of a log share. It confirms fields that one line alone would leave uncertain.
 */
export interface PlainFormat {
  /** How many tokens stand before the level, counted from the time if the lines have one. */
  readonly level?: { readonly tokens: number; readonly followsTime: boolean } | undefined;
  /** Whether a logger's name follows the level. */
  readonly hasLogger?: boolean;
  /**
   * Whether the time regularly follows other words, and so is the record's own and not one that a sentence mentions.
   */
  readonly hasLateTime?: boolean;
  /** The column that holds a Unix timestamp. */
  readonly epochColumn?: number | undefined;
  /** The column that holds the level, where that is too far into the line to be found as usual. */
  readonly levelColumn?: number | undefined;
}

// After one of these, a number of ten digits is an id or an amount.
const WORD_OF_SENTENCE = /^[A-Za-z][a-z]+:?$/;
// This many sentences do not start with the same level name by chance.
const MANY_LINES = 3;
// As in "Done - took 3 s" and "retrying: attempt 2".
const OPENS_SENTENCE = /^(?:[A-Z][a-z]+|[a-z]{4,}(?:ed|ing))$/;

/** Detects the layout that a sample of plain lines shares. */
export function detectPlainFormat(lines: readonly string[], times: TimeReader): PlainFormat {
  const found = lines.map((line) => times.find(line));
  const timed = found.filter((each) => each !== undefined);
  const followsTime = timed.length > 1;
  const levels = (followsTime ? timed.map(({ after }) => after) : lines).map(findLevel);
  const stated = levels.filter((each) => each !== undefined);
  return {
    level: usualPosition(levels, followsTime),
    hasLogger: namesLoggers(stated),
    hasLateTime: nearlyAll(found, (each) => each && /\S/.test(each.before)),
    epochColumn: usualColumn(lines, isEpoch),
    levelColumn: levelColumnOf(lines),
  };
}

/** A program follows each logger name with the same separator, and repeats the names. Sentences do neither. */
function namesLoggers(levels: readonly FoundLevel[]): boolean {
  const all = levels.map(findNames);
  const words = all.flatMap((names) => names?.logger ?? []);
  if (new Set(words).size === words.length && words.every((word) => OPENS_SENTENCE.test(word))) return false;
  const separators = new Set(all.map((names) => names?.separator));
  return [...separators].some((separator) => nearlyAll(all, (names) => names?.logger && names.separator === separator));
}

function usualPosition(levels: readonly (FoundLevel | undefined)[], followsTime: boolean): PlainFormat["level"] {
  const proof = levels.find((each) => each && provesField(each, levels));
  const isUsual =
    proof && nearlyAll(levels, (each) => each && !isUnlikelyLevel(each) && styleOf(each) === styleOf(proof));
  return isUsual ? { tokens: proof.tokens.length, followsTime } : undefined;
}

/** "Error rate is back" and "Alert rules reloaded" both start with a level name, and prove nothing. */
function provesField({ usage, word, rest }: FoundLevel, all: readonly (FoundLevel | undefined)[]): boolean {
  if (usage === "field" || isOnlyEverLevel(word) || word === "LOG") return true;
  if (!/^(?:Info|Information|Warn)$/.test(word)) return false;
  return !/^ [a-z]/.test(rest) || all.filter((each) => each?.word === word).length >= MANY_LINES;
}

/**
 * Few programs have a level such as "config" or "Alert", and many sentences start with one and continue in lower case.
 */
function isUnlikelyLevel({ usage, word, rest }: FoundLevel): boolean {
  return usage === "word" && isVagueWord(word) && word !== word.toUpperCase() && /^ [a-z]/.test(rest);
}

/** A program writes all its levels in the same position and style. */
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
