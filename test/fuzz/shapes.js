// A shape is an input that can be made at any size: a list of fixed texts, and of parts that repeat.
// Two parts that grow together show work that is the product of two lengths, such as a long name over many values.
import { groupsOf, tokensOf } from "./structure.js";

/** In a repeated part, it becomes the number of the repeat, which makes keys distinct. */
export const COUNTER = "\u2116";

/** Each returns positions in an input, and what to repeat there. */
const GROWTHS = [
  function someTokens(random, input) {
    const tokens = tokensOf(input);
    const first = random.below(tokens.length);
    const start = tokens[first]?.start ?? 0;
    const text = input.slice(start, tokens[first + random.below(6)]?.end);
    return [{ at: start, repeat: random.oneIn(3) ? text.replace(/\w+/, `$&${COUNTER}`) : text }];
  },
  function someCharacters(random, input) {
    const at = random.below(input.length);
    return [{ at, repeat: input.slice(at, at + 1 + random.below(3)) }];
  },
  function spaces(random, input) {
    return [{ at: random.pick(tokensOf(input))?.start ?? 0, repeat: random.pick([" ", "\n", "\t"]) }];
  },
  function longerWord(random, input) {
    const word = random.pick([...input.matchAll(/\w+/g)]);
    return word ? [{ at: word.index, repeat: word[0][0] }] : [];
  },
  function moreItems(random, input) {
    const group = random.pick(groupsOf(input).filter(({ start }) => /[[,]/.test(input[start - 1] ?? "")));
    if (!group) return [];
    const item = input.slice(group.start, group.end);
    return [{ at: group.start, repeat: `${random.oneIn(2) ? item.replace(/:"\w+/, `$&${COUNTER}`) : item},` }];
  },
  function moreMembers(random, input) {
    const object = random.pick(groupsOf(input).filter(({ start }) => input.startsWith('{"', start)));
    return object ? [{ at: object.start + 1, repeat: `"k${COUNTER}":${random.pick(["1", '"v"', "{}"])},` }] : [];
  },
  function longNameOverManyMembers(random, input) {
    const object = random.pick(groupsOf(input).filter(({ start }) => input.startsWith('":{"', start - 2)));
    if (!object) return [];
    return [
      { at: object.start - 2, repeat: "n" },
      { at: object.start + 1, repeat: `"k${COUNTER}":1,` },
    ];
  },
  function deeper(random, input) {
    const groups = groupsOf(input);
    const inner = random.pick(groups);
    const outer = random.pick(groups.filter(({ start, end }) => start < inner.start && end > inner.end));
    if (!outer) return [];
    return [
      { at: inner.start, repeat: input.slice(outer.start, inner.start) },
      { at: inner.end, repeat: input.slice(inner.end, outer.end) },
    ];
  },
];

/** A shape in which one or two things about an input grow. */
export function shapeOf(random, input) {
  const positions = Array.from({ length: 1 + random.below(2) }, () => {
    const found = random.pick(GROWTHS)(random, input);
    const step = found.reduce((sum, { repeat }) => sum + repeat.length, 0);
    return step === 0 ? [] : found.map((position) => ({ ...position, step }));
  });
  const shape = [];
  let copied = 0;
  for (const { at, repeat, step } of positions.flat().sort((a, b) => a.at - b.at)) {
    shape.push(input.slice(copied, at), { repeat, step });
    copied = at;
  }
  return [...shape, input.slice(copied)];
}

/** The input of a shape, in which each thing that grows has about `size` bytes. */
export function inputOf(shape, size) {
  const expand = ({ repeat, step = repeat.length }) => {
    const count = Math.ceil(size / step);
    if (!repeat.includes(COUNTER)) return repeat.repeat(count);
    return Array.from({ length: count }, (_, index) => repeat.replace(COUNTER, index.toString(36))).join("");
  };
  return shape.map((part) => (typeof part === "string" ? part : expand(part))).join("");
}
