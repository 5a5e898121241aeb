/** A set of characters, as inclusive ranges of code points. */
export type CharacterSet = readonly (readonly [number, number])[];

// Stored text has no NUL and no surrogate.
const NEVER_STORED: CharacterSet = [
  [0, 0],
  [0xd800, 0xdfff],
];
const LAST_CODE_POINT = 0x10ffff;
// Latin, Greek, Cyrillic and Armenian end here. Case folding of a range stops at this code point.
const LAST_CASED_IN_RANGES = 0x58f;

/** What `.`, `\d`, `\s` and `\w` stand for. */
export const NAMED_SETS = {
  any: complementOf(setOfRanges("\n\n")),
  digit: setOfRanges("09"),
  space: setOfRanges("\t\r", "  "),
  word: setOfRanges("09", "AZ", "__", "az"),
};

function setOfRanges(...ends: string[]): CharacterSet {
  return ends.map((pair) => [pair.charCodeAt(0), pair.charCodeAt(1)]);
}

/** Returns the characters that are not in a set, as sorted ranges. */
export function complementOf(set: CharacterSet): CharacterSet {
  const others: [number, number][] = [];
  let next = 0;
  for (const [first, last] of set.toSorted((a, b) => a[0] - b[0])) {
    if (first > next) others.push([next, first - 1]);
    next = Math.max(next, last + 1);
  }
  if (next <= LAST_CODE_POINT) others.push([next, LAST_CODE_POINT]);
  return others;
}

/** Adds the upper-case and lower-case form of each letter to a set. */
export function withOtherCases(set: CharacterSet): CharacterSet {
  const widened = [...set];
  for (const [first, last] of set) {
    for (let point = first; point <= Math.min(last, Math.max(first, LAST_CASED_IN_RANGES)); point++) {
      const letter = String.fromCodePoint(point);
      for (const [other, ...more] of [letter.toLowerCase(), letter.toUpperCase()].map((form) => [...form])) {
        const otherPoint = other?.codePointAt(0) ?? point;
        if (more.length === 0 && (otherPoint < first || otherPoint > last)) widened.push([otherPoint, otherPoint]);
      }
    }
  }
  return widened;
}

/** Returns a regular expression that matches one character of a set. */
export function writeSet(set: CharacterSet): string {
  const ranges = complementOf([...complementOf(set), ...NEVER_STORED]);
  const [only] = ranges;
  if (!only) return `[^\u0001-${String.fromCodePoint(LAST_CODE_POINT)}]`;
  if (ranges.length === 1 && only[0] === only[1]) return escaped(only[0]);
  return `[${ranges.map(([first, last]) => (first === last ? escaped(first) : `${escaped(first)}-${escaped(last)}`)).join("")}]`;
}

function escaped(point: number): string {
  return String.fromCodePoint(point).replace(/[\\^$.*+?()[\]{}|:=-]/, "\\$&");
}
