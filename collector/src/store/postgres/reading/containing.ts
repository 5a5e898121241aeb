// SQL for "the message holds this text, in any letter case". Its meaning is that of ILIKE, which lowers every message
// by the rules of the locale and is slow. Most searches are ASCII, and faster tests rule most messages out for those.
import type { Parameters } from "../../../database/statement.js";

/**
 * SQL for whether the database's locale lowercases letters in the usual way, unlike Turkish or Lithuanian. The planner
 * evaluates it once.
 */
export const HAS_USUAL_CASE = "(lower('IÌ') IN ('iì', 'iÌ'))";

// The only other letters whose lower case may be ASCII: the dotted capital I, and the Kelvin sign.
const LOWERED_TO_ASCII: Record<string, string> = { i: "\u0130", k: "\u212a" };
const MAX_PATTERN_LENGTH = 40;
const MIN_CASELESS_RUN = 4;

/** SQL for whether the message, or another `subject`, holds some text in any letter case. */
export function containing(text: string, parameters: Parameters, subject = "message"): string {
  const pattern = parameters.bind(`%${escapeLike(text)}%`);
  if (/[Σσς]/.test(text)) return `${withOneSigma(subject)} LIKE ${withOneSigma(`${pattern}::text`)}`;
  const byLocale = `${subject} ILIKE ${pattern}`;
  if (!/^[ -~]+$/.test(text)) return byLocale;
  const lowered = text.toLowerCase();

  // Digits and punctuation have no case. The last run is used, since the end of an id is more selective than its start.
  const runs = lowered.split(/[a-z]+/).filter((run) => run.length >= MIN_CASELESS_RUN);
  const tests = runs.slice(-1).map((run) => `strpos(${subject}, ${parameters.bind(run)}) > 0`);
  tests.push(`${subject} ~ ${parameters.bind(Array.from(lowered.slice(0, MAX_PATTERN_LENGTH), anyCase).join(""))}`);
  const isExact = lowered.length <= MAX_PATTERN_LENGTH && ![...lowered].some((letter) => letter in LOWERED_TO_ASCII);
  if (!isExact) tests.push(byLocale);
  return `CASE WHEN ${HAS_USUAL_CASE} THEN ${tests.join(" AND ")} ELSE ${byLocale} END`;
}

/** SQL that lowers text, and takes the sigma that ends a Greek word for the usual one. They share their capital. */
function withOneSigma(text: string): string {
  return `replace(lower(${text}), 'ς', 'σ')`;
}

/** A regular expression for a character of ASCII, and for all that may be lowered to it. */
function anyCase(character: string): string {
  if (/[a-z]/.test(character)) return `[${character}${character.toUpperCase()}${LOWERED_TO_ASCII[character] ?? ""}]`;
  return /\d/.test(character) ? character : `\\${character}`;
}

/** Text as a LIKE pattern that matches only itself. */
export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, "\\$&");
}

/**
 * SQL for whether some text has a match of a condition's pattern. In the C locale, words are those of ASCII, as in RE2.
 */
export function matching(subject: string, pattern: string, parameters: Parameters): string {
  const own = pattern.replace(/\\./gs, (escaped) => ({ "\\b": "\\y", "\\B": "\\Y" })[escaped] ?? escaped);
  return `(${subject}) COLLATE "C" ~ ${parameters.bind(own)}`;
}
