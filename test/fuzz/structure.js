// Finds the parts of an input that mean something: words, strings, numbers, and what stands in brackets.
// An input is text with one character for each byte, so binary formats are treated like any other.

const TOKEN = /"(?:[^"\\\n]|\\.){0,200}"|[\w.+-]+|\s+|./gs;
const CLOSERS = { "{": "}", "[": "]", "(": ")" };

/** Where each token starts and ends. */
export function tokensOf(input) {
  return Array.from(input.matchAll(TOKEN), (match) => ({ start: match.index, end: match.index + match[0].length }));
}

/** Where each pair of brackets starts and ends. */
export function groupsOf(input) {
  const open = [];
  const groups = [];
  for (const { start, end } of tokensOf(input)) {
    if (input[start] in CLOSERS) open.push(start);
    else if (input[start] === CLOSERS[input[open.at(-1)]]) groups.push({ start: open.pop(), end });
  }
  return groups;
}

/** Where each value of JSON starts and ends: a group, or a token that follows a colon, a comma or a bracket. */
export function valuesOf(input) {
  const isScalar = ({ start, end }) =>
    /[:,[]/.test(input[start - 1] ?? "") && /["\w-]/.test(input[start]) && input[end] !== ":";
  return [...groupsOf(input), ...tokensOf(input).filter(isScalar)];
}
