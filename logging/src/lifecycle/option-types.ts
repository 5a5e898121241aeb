import type { OptionType } from "./option-reader.js";

const BOOLEANS: Record<string, boolean> = { true: true, 1: true, false: false, 0: false };
const BYTE_UNITS: Record<string, number> = { "": 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };
// Node runs a timer at once when its delay is above this.
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Text that is not empty. */
export const text: OptionType<string> = {
  expected: "text that is not empty",
  parse: (value) => (typeof value === "string" && value !== "" ? value : undefined),
};

/** True or false. */
export const boolean: OptionType<boolean> = {
  expected: "true or false",
  parse: (value) => {
    const word = String(value).toLowerCase();
    return Object.hasOwn(BOOLEANS, word) ? BOOLEANS[word] : undefined;
  },
};

/** An array of names, or names with commas between. */
export const names: OptionType<string[]> = {
  expected: "a list of names",
  parse: (value) => {
    const list: unknown = typeof value === "string" ? value.split(",").map((name) => name.trim()) : value;
    return Array.isArray(list) && list.every(text.parse) ? list : undefined;
  },
};

/** A size: a number of bytes, or text such as `10MB`. */
export const bytes: OptionType<number> = {
  expected: "a number of bytes above zero, or a size such as 512KB, 10MB or 1GB",
  parse: (value) => {
    const [, amount, unit = ""] = /^(\d+)\s*(?:([kmg])i?)?b?$/.exec(String(value).toLowerCase()) ?? [];
    return Number(amount) * (BYTE_UNITS[unit] ?? 0) || undefined;
  },
};

/** A whole number in a range. */
export function integer(min: number, max: number): OptionType<number> {
  return {
    expected: `a whole number from ${min} to ${max}`,
    parse: (value) => {
      const number = /^\d+$/.test(String(value)) ? Number(value) : Number.NaN;
      return number >= min && number <= max ? number : undefined;
    },
  };
}

/** A delay within the range of Node's timers. */
export const milliseconds = integer(1, MAX_TIMER_MS);

/** One of the given words, in any letter case. */
export function oneOf<Word extends string>(words: readonly Word[]): OptionType<Word> {
  return {
    expected: `one of ${words.join(", ")}`,
    parse: (value) => words.find((word) => typeof value === "string" && word === value.toLowerCase()),
  };
}

/** A function. Its signature is left to the type checker. */
export function callback<Callback>(): OptionType<Callback> {
  return { expected: "a function", parse: (value) => (typeof value === "function" ? (value as Callback) : undefined) };
}

/** An array whose items all have one type. */
export function arrayOf<Item>(item: OptionType<Item>): OptionType<Item[]> {
  return {
    expected: `an array in which each item is ${item.expected}`,
    parse: (value) => {
      const items = Array.isArray(value) ? value.map(item.parse) : [undefined];
      return items.includes(undefined) ? undefined : (items as Item[]);
    },
  };
}
