/** Environment variables by name. */
export type Environment = Readonly<Record<string, string | undefined>>;
/** The values that an option allows. */
export interface OptionType<T> {
    /** Completes the sentence "Expected …". */
    readonly expected: string;
    /** The value, from code or from a variable's text; undefined if it is not allowed. */
    parse(value: unknown): T | undefined;
    /** Whether a refused value must stay out of the error. */
    secret?(value: unknown): boolean;
}
/** Checks a value, and throws an error that names the option and what it allows. */
export declare function checkOption<T>(name: string, value: unknown, type: OptionType<T>): T;
/** Reads options from code, else from the environment, and notices those that nobody asked for. */
export declare class OptionReader<Options extends object> {
    #private;
    constructor(options: Options, environment: Environment);
    /** The option's checked value. An empty variable counts as unset. */
    read<T>(name: keyof Options & string, type: OptionType<T>, variable?: string): T | undefined;
    /** Whether an option is set in code. */
    has(name: keyof Options & string): boolean;
    /** Throws if an option was given that was not read, which is most often a misspelling. */
    refuseUnknown(): void;
}
