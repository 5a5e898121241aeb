// Finds the level near the start of a plain line, and judges whether it is a field or the first word of a sentence.
import type { Severity } from "@logferry/logging";
import { isVagueWord, levelOfWord, mayHoldLevel } from "../../level-words.js";

const MAX_TOKENS_BEFORE_LEVEL = 4;

/** A pattern for text in brackets. One level of brackets may stand inside, as in ZooKeeper's thread names. */
export const BRACKETED = String.raw`\[((?:[^\[\]]|\[[^\[\]]{0,200}\]){0,200})\]`;

// En and em dashes count as hyphens, since editors and chat programs substitute them.
const TOKEN = new RegExp(String.raw`([\s|:,;–—-]{0,80})(?:${BRACKETED}|<(\w{1,12})>|([^\s|:,;[\]]{1,200}))`, "y");
const DELIMITER_BEFORE = /[|\t]|\s[–—-]|^[,;]$|^[–—-]\s/;
const DELIMITER_AFTER = /^(?: *[|\t]| +[–—-](?: |$)|[,;]\S| {2})/;
const COLON_AFTER = /^(?::(?:\s|$)| [–—-] )/;
const NAME_AFTER = /^\s+(?:\[|[\w$]+\.\w)/;
// Apache writes [module:level], and Minecraft's log4j [thread/LEVEL].
const QUALIFIED_LEVEL = /^([\w #-]+)[:/](\w+)$/;
// A number, or a name with a dot, a digit or an underscore in it.
const NO_WORD = /^\d+$|\w[._]\w|[A-Za-z]-?\d|^#\d/;

/** A word or a bracket near the start of a line. */
export interface Token {
  readonly text: string;
  readonly bracketed: boolean;
}

/** A word that names a level, with what stands before and after it. */
export interface FoundLevel {
  readonly level: Severity;
  readonly word: string;
  readonly bracketed: boolean;
  readonly tokens: readonly Token[];
  readonly rest: string;
  /**
   * How the word is used, judging by this line alone. A `field` is certainly a level. A `label`, as in "Error: no such
   * file", gives the level and is also part of the sentence. A `word` may be anything.
   */
  readonly usage: "field" | "label" | "word";
}

/** Finds the first level name among the first few tokens of a text. */
export function findLevel(text: string): FoundLevel | undefined {
  if (!mayHoldLevel(text)) return undefined;
  const tokens: Token[] = [];
  // Whether any token so far could be a word of a sentence.
  let hasWords = false;
  for (TOKEN.lastIndex = 0; tokens.length <= MAX_TOKENS_BEFORE_LEVEL; ) {
    const match = TOKEN.exec(text);
    if (!match) return undefined;
    const rest = text.slice(TOKEN.lastIndex);
    const bracketed = match[4] === undefined;
    const token = { text: match[2] ?? match[3] ?? match[4] ?? "", bracketed };
    const isDelimited = DELIMITER_AFTER.test(rest) && (tokens.length === 0 || DELIMITER_BEFORE.test(match[1] ?? ""));
    const [, qualifier, word = token.text.trim()] = (bracketed && QUALIFIED_LEVEL.exec(token.text)) || [];
    const level = levelOfWord(word);
    if (level) {
      if (qualifier) tokens.push({ text: qualifier, bracketed: token.text.includes("/") });
      const isSetOff = bracketed || (isDelimited && (DELIMITER_BEFORE.test(match[1] ?? "") || !/^ [–—-]/.test(rest)));
      const usage = hasWords ? usageAfterWords(word, bracketed) : usageOf(word, isSetOff, tokens, rest);
      return { level, word, bracketed, tokens, rest, usage };
    }
    hasWords ||= !bracketed && !isDelimited && !NO_WORD.test(token.text);
    tokens.push(token);
  }
  return undefined;
}

/** The words before the level may be a sentence, so the level is never removed from the message. */
function usageAfterWords(word: string, bracketed: boolean): FoundLevel["usage"] {
  return bracketed && !isVagueWord(word) ? "label" : "word";
}

function usageOf(word: string, isSetOff: boolean, tokens: readonly Token[], rest: string): FoundLevel["usage"] {
  if (isSetOff) return "field";
  if (isVagueWord(word)) return "word";
  const hasColon = COLON_AFTER.test(rest);
  // "3 ERROR lines were found" has a number before it too.
  const followsName = tokens.at(-1)?.bracketed === false;
  const isProven = !followsName || hasColon || isOnlyEverLevel(word) || NAME_AFTER.test(rest);
  if (word === word.toUpperCase()) return isProven ? "field" : "word";
  if (!hasColon || followsName) return "word";
  return word === word.toLowerCase() ? "field" : "label";
}

/** Whether a word can only be a level, and would not start a sentence that a program writes. */
export function isOnlyEverLevel(word: string): boolean {
  return /^(?:inf|wrn|dbg|trc|eror|erro|crit)$/i.test(word) || /^(?:info|warn|INFO|WARN|DEBUG|TRACE)$/.test(word);
}
