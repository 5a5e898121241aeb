import type { Severity } from "@logferry/logging";
import { isVagueWord, levelOfWord } from "../../level-words.js";

const MAX_COLUMNS = 12;
const SEARCHED_CHARACTERS = 200;
// A Unix timestamp in this century, in seconds to nanoseconds.
const EPOCH = /^\[?(1\d{9}(?:\.\d{1,9}|\d{3}|\d{6}|\d{9})?)\]?:?$/;

/** The first words of a line, between its spaces, bars, commas or semicolons. */
export function columnsOf(line: string): string[] {
  return line.slice(0, SEARCHED_CHARACTERS).split(/[\s|,;]+/, MAX_COLUMNS);
}

/** Returns the Unix timestamp that a column appears to hold. */
export function epochIn(column: string | undefined): string | undefined {
  return EPOCH.exec(column ?? "")?.[1];
}

/** The level that a column seems to hold, in capitals or in brackets. */
export function levelIn(column: string | undefined): Severity | undefined {
  const [, bracketed, capitals] = /^(?:\[(\w+)\]|([A-Z]+)):?$/.exec(column ?? "") ?? [];
  const word = bracketed ?? capitals ?? "";
  return isVagueWord(word) ? undefined : levelOfWord(word);
}
