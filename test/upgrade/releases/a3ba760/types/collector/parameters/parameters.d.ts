import { type OptionType } from "../../logging/internal.js";
import { type Micros } from "../time/micros.js";
/** The values that a parameter allows, whether they come as a URL's text or as JSON. */
export interface ParameterType<Value> extends OptionType<Value> {
    /** The same in JSON Schema. */
    readonly schema: Readonly<Record<string, unknown>>;
}
/** A named input of an operation. */
export interface Parameter<Value> {
    readonly type: ParameterType<NonNullable<Value>>;
    readonly description: string;
    readonly required: boolean;
}
/** An operation's parameters by name. */
export type ParameterTable = Readonly<Record<string, Parameter<unknown>>>;
/** The checked values of a table's parameters. */
export type ValuesOf<Table> = {
    [Name in keyof Table]: Table[Name] extends {
        value?: [infer Value];
    } ? Value : never;
};
type Typed<Value> = Parameter<Value> & {
    value?: [Value];
};
/** A parameter that may be left out. */
export declare function optional<Value extends {}>(type: ParameterType<Value>, description?: string): Typed<Value | undefined>;
/** A parameter that must be given. */
export declare function required<Value extends {}>(type: ParameterType<Value>, description?: string): Typed<Value>;
/** Checks some input against a table. Null and empty text count as left out. Throws a `CollectorError`. */
export declare function readParameters<Table extends ParameterTable>(table: Table, input: unknown, { ignoreUnknown }?: {
    ignoreUnknown?: boolean | undefined;
}): ValuesOf<Table>;
/** The JSON Schema of an object whose members are a table's parameters. */
export declare function schemaOf(table: ParameterTable): Record<string, unknown>;
/** Text, changed as stored text is, so that it finds what it was stored as. */
export declare const text: ParameterType<string>;
/** A UUID, in lower case. */
export declare const uuid: ParameterType<string>;
/** A whole number in a range. */
export declare function count(least: number, most: number): ParameterType<number>;
/** One of some words. */
export declare function word<const Word extends string>(words: readonly Word[]): ParameterType<Word>;
/** Some words, each once: an array, or text with commas between. */
export declare function wordList<const Word extends string>(words: readonly Word[]): ParameterType<Word[]>;
/** True or false. */
export declare const flag: ParameterType<boolean>;
/** A span of time. */
export declare const duration: ParameterType<Micros>;
/** How long something is kept, as a number of days. `off` and `forever` are Infinity. */
export declare const days: ParameterType<number>;
/** Up to `most` names: an array, or text with commas between. */
export declare function names(most: number): ParameterType<string[]>;
/** A JSON object, whatever it holds. */
export declare const object: ParameterType<Record<string, unknown>>;
/** What someone calls a thing of theirs, such as a dashboard. A URL's path can hold it. */
export declare const title: ParameterType<string>;
/** An array of up to `most` items of a type. */
export declare function listOf<Item extends {}>(type: ParameterType<Item>, most: number): ParameterType<Item[]>;
/** Text that another type takes, kept as it is written. */
export declare function asWritten(type: ParameterType<NonNullable<unknown>>): ParameterType<string>;
export {};
