import type { Steps } from "../load/time-slices.js";
import type { ValueCount } from "../store/reader.js";
import type { Pattern } from "./schemas.js";

/** The placeholder for a message's variable parts. */
const MASK = "<*>";
// A quoted string, or a word that contains a digit or an @. Punctuation between words is kept.
const VARIABLE = /"[^"\n]*"|(?<![\p{L}\p{N}_@.+-])[\p{L}_.+-]*[\d@](?:[\p{L}\p{N}_@.+-]*[\p{L}\p{N}])?/gu;
// Adjacent placeholders, as in an address with a port, a time or a path of ids.
const RUN_OF_MASKS = /<\*>(?:[:/,]<\*>)+/g;

/** Groups messages by their first line with its variable parts masked, the most frequent first. */
export function* patternsOf(messages: readonly ValueCount[]): Steps<Pattern[]> {
  const patterns = new Map<string, Pattern>();
  for (const { value, count } of messages) {
    const pattern = patternOf(value);
    const known = patterns.get(pattern) ?? { pattern, count: 0, example: value, query: queryOf(pattern) };
    known.count += count;
    patterns.set(pattern, known);
    yield;
  }
  return [...patterns.values()].sort((a, b) => b.count - a.count);
}

/** A message's first line, with its variable parts masked. */
export function patternOf(message: string): string {
  const [line = ""] = message.split("\n", 1);
  return line.replace(VARIABLE, MASK).replace(RUN_OF_MASKS, MASK);
}

/** A query for the messages that have a pattern's fixed parts. */
export function queryOf(pattern: string): string {
  const fixed = pattern.split(MASK).map((part) => part.trim());
  return fixed
    .filter((part) => /\p{L}/u.test(part))
    .slice(0, 10)
    .map((part) => `"${part.replace(/["\\]/g, "\\$&")}"`)
    .join(" ");
}
