// A regular expression runs on three engines: PostgreSQL's, ClickHouse's RE2, and re2js in the collector. They differ
// on character classes, dots and case, and only some of their features run in linear time. So a pattern is parsed as
// JavaScript syntax, and rewritten with only literals, ranges, groups and repeat counts, on which all three agree.
import { createRequire } from "node:module";
import type { AST } from "@eslint-community/regexpp";
import { messageOf } from "@logferry/logging/internal";
import { LIMITS } from "../../limits/limits.js";
import { type CharacterSet, complementOf, NAMED_SETS, withOtherCases, writeSet } from "./character-sets.js";
import type { Scanner, Text } from "./scanner.js";

const IGNORE_CASE_FLAG = "(?i)";
// PostgreSQL's limit.
const MAX_COUNT = 255;

/** A rewritten part of a pattern, and its size with its repeat counts expanded. */
interface Fragment {
  readonly source: string;
  readonly size: number;
}

/** Rewrites a query's regular expression in the syntax that all engines share. Throws a `QuerySyntaxError`. */
export function portablePattern({ text, at }: Text, scanner: Scanner): string {
  const ignoresCase = text.startsWith(IGNORE_CASE_FLAG);
  const pattern = text.slice(ignoresCase ? IGNORE_CASE_FLAG.length : 0);
  if (pattern === "") throw scanner.error("The regular expression is empty.", at);
  // Each character counts at least once, unless it is in a class or an escape.
  if (pattern.length > LIMITS.patternSize * 5) throw tooComplex(scanner, at);
  let written: Fragment;
  try {
    written = writeAlternatives(parse(pattern).alternatives, ignoresCase);
  } catch (error) {
    const problem = messageOf(error).replace(/^Invalid regular expression: \/.*\/u: /s, "");
    throw scanner.error(`This regular expression cannot be used. ${problem}.`, at);
  }
  scanner.patternSize += written.size;
  if (scanner.patternSize > LIMITS.patternSize) throw tooComplex(scanner, at);
  return written.source;
}

function tooComplex(scanner: Scanner, at: number): Error {
  const problem = `The regular expressions are larger than the limit of ${LIMITS.patternSize}.`;
  return scanner.error(`${problem} Use + in place of a large count.`, at);
}

function parse(pattern: string): AST.Pattern {
  // Loaded lazily because few queries have a pattern, and with `require` because parsing is synchronous.
  const regexpp: typeof import("@eslint-community/regexpp") = createRequire(import.meta.url)(
    "@eslint-community/regexpp",
  );
  // JavaScript rejects unnecessary escapes such as \: and \", which people often write.
  const lenient = pattern.replace(/\\(.)/gsu, (whole, sign: string) =>
    /[A-Za-z\d]/.test(sign) ? whole : `\\u{${sign.codePointAt(0)?.toString(16)}}`,
  );
  return new regexpp.RegExpParser({ ecmaVersion: 2022 }).parsePattern(lenient, 0, lenient.length, { unicode: true });
}

function writeAlternatives(alternatives: readonly AST.Alternative[], ignoresCase: boolean): Fragment {
  const written = alternatives.map(({ elements }) =>
    join(
      elements.map((element) => write(element, ignoresCase)),
      "",
    ),
  );
  return join(written, "|");
}

function join(parts: readonly Fragment[], separator: string): Fragment {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  return { source: parts.map(({ source }) => source).join(separator), size: Math.max(size, 1) };
}

function write(element: AST.Element, ignoresCase: boolean): Fragment {
  switch (element.type) {
    case "Group":
    case "CapturingGroup": {
      const { source, size } = writeAlternatives(element.alternatives, ignoresCase);
      return { source: `(?:${source})`, size: size + 1 };
    }
    case "Quantifier": {
      const { min, max } = element;
      const copies = max === Infinity ? Math.max(min, 1) : max;
      if (copies > MAX_COUNT) throw new Error(`A repeat count must be at most ${MAX_COUNT}`);
      const { source, size } = write(element.element, ignoresCase);
      return { source: `${source}{${min},${max === Infinity ? "" : max}}`, size: size * Math.max(copies, 1) + 1 };
    }
    case "Assertion":
      if (element.kind === "lookahead" || element.kind === "lookbehind")
        throw new Error("It cannot look ahead or behind. Add a second test, with a hyphen before it to negate it");
      return { source: element.raw, size: 1 };
    case "Backreference":
      throw new Error("It cannot refer back to a group");
    default:
      return { source: writeSet(setOf(element, ignoresCase)), size: 1 };
  }
}

function setOf(node: AST.Node, ignoresCase: boolean): CharacterSet {
  const inCase = (set: CharacterSet) => (ignoresCase ? withOtherCases(set) : set);
  if (node.type === "Character") return inCase([[node.value, node.value]]);
  if (node.type === "CharacterClassRange") return inCase([[node.min.value, node.max.value]]);
  if (node.type === "CharacterClass") {
    const members = node.elements.flatMap((member) => setOf(member, ignoresCase));
    return node.negate ? complementOf(members) : members;
  }
  if (node.type !== "CharacterSet" || node.kind === "property")
    throw new Error("Unicode property classes are not supported. List the characters, as in [a-zà-ÿ]");
  return "negate" in node && node.negate ? complementOf(NAMED_SETS[node.kind]) : NAMED_SETS[node.kind];
}
