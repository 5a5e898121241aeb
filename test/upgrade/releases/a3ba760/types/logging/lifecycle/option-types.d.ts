import type { OptionType } from "./option-reader.js";
/** Text that is not empty. */
export declare const text: OptionType<string>;
/** True or false. */
export declare const boolean: OptionType<boolean>;
/** An array of names, or names with commas between. */
export declare const names: OptionType<string[]>;
/** A size: a number of bytes, or text such as `10MB`. */
export declare const bytes: OptionType<number>;
/** A whole number in a range. */
export declare function integer(least: number, most: number): OptionType<number>;
/** A delay that a timer can hold. */
export declare const milliseconds: OptionType<number>;
/** One of some words, in any letter case. */
export declare function oneOf<Word extends string>(words: readonly Word[]): OptionType<Word>;
/** A function. Its signature is left to the type checker. */
export declare function callback<Callback>(): OptionType<Callback>;
/** An array whose items all have one type. */
export declare function arrayOf<Item>(item: OptionType<Item>): OptionType<Item[]>;
