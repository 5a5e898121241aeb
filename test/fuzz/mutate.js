import { tokensOf, valuesOf } from "./structure.js";

const PUNCTUATION = [
  ...' \t\n\r"\\{}[]()<>,:;=.-+*/|@#%!0179aeTZ_\0\x1b\x7f\x80\xc3\xff',
  "\r\n",
  "\xef\xbb\xbf",
  "\xc3\xa9",
];

const VALUES = [
  ...["null", "true", "0", "-1", "1.5", "1e999", "1e21", "4294967296", "9007199254740993", "9".repeat(30)],
  ...['""', '"0"', '"-1"', '"NaN"', '"x"', `"${"9".repeat(20)}"`, `"-${"9".repeat(20)}"`, '"__proto__"', '"toString"'],
  ...[String.raw`"\u0000"`, String.raw`"\ud800"`, "[]", "{}", "[null]", "[[]]", "[{}]", '{"a":{"b":1}}'],
  ...['{"toString":1,"valueOf":1}', '[{"toString":1,"valueOf":1}]', '{"__proto__":{"a":1}}'],
];

const NOWHERE = { start: 0, end: 0 };

function replace(input, { start, end }, text) {
  return input.slice(0, start) + text + input.slice(end);
}

function textAt(input, { start, end }) {
  return input.slice(start, end);
}

function anyToken(random, input) {
  return random.pick(tokensOf(input)) ?? NOWHERE;
}

function anyValue(random, input) {
  return random.pick(valuesOf(input)) ?? anyToken(random, input);
}

function anyRange(random, input, length) {
  const start = random.below(input.length + 1);
  return { start, end: start + length };
}

/** The mutations that keep JSON well-formed, and so reach the code behind the parser. */
const OF_STRUCTURE = [
  ({ random, input }) => replace(input, anyValue(random, input), random.pick(VALUES)),
  ({ random, input, other }) => replace(input, anyValue(random, input), textAt(other, anyValue(random, other))),
  ({ random, input, words }) => {
    const word = random.pick([...input.matchAll(/\w+/g)]);
    return word ? replace(input, { start: word.index, end: word.index + word[0].length }, random.pick(words)) : input;
  },
  ({ random, input, words }) => {
    const start = input.indexOf("{", random.below(input.length)) + 1;
    return replace(input, { start, end: start }, `${JSON.stringify(random.pick(words))}:${random.pick(VALUES)},`);
  },
];

const OF_BYTES = [
  ({ random, input }) => replace(input, anyRange(random, input, random.below(2)), random.pick(PUNCTUATION)),
  ({ random, input }) => replace(input, anyRange(random, input, 1), String.fromCharCode(random.below(256))),
  ({ random, input }) => replace(input, anyRange(random, input, 1 + random.below(8)), ""),
  ({ random, input }) => replace(input, anyToken(random, input), ""),
  ({ random, input, words }) => replace(input, anyRange(random, input, 0), random.pick(words)),
  ({ random, input, other }) => replace(input, anyToken(random, input), textAt(other, anyToken(random, other))),
  ({ random, input, other }) =>
    input.slice(0, anyToken(random, input).start) + other.slice(anyToken(random, other).start),
  ({ random, input }) => input.slice(0, random.below(input.length)),
];

/** One of a corpus's inputs with up to four changes. `words` are those that its parser knows. */
export function mutate(random, corpus, words) {
  const mutations = random.oneIn(2) ? OF_STRUCTURE : [...OF_STRUCTURE, ...OF_BYTES];
  let input = random.pick(corpus);
  for (let left = 1 + random.below(4); left > 0; left--) {
    input = random.pick(mutations)({ random, input, words, other: random.pick(corpus) });
  }
  return input;
}
