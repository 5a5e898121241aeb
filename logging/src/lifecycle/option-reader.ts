import { inspect } from "node:util";

/** Environment variables by name. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** The values that an option allows. */
export interface OptionType<T> {
  /** Completes the sentence "Expected …". */
  readonly expected: string;
  /** The value, from code or from a variable's text; undefined if it is not allowed. */
  parse(value: unknown): T | undefined;
  /** Whether an invalid value must be left out of the error message. */
  secret?(value: unknown): boolean;
}

/** Checks a value, and throws an error that names the option and what it allows. */
export function checkOption<T>(name: string, value: unknown, type: OptionType<T>): T {
  const parsed = type.parse(value);
  if (parsed !== undefined) return parsed;
  const shown = type.secret?.(value) ? "" : `: ${inspect(value)}`;
  throw new TypeError(`Invalid ${name}${shown}. Expected ${type.expected}.`);
}

/** Reads options from code, or else from the environment, and detects unknown options. */
export class OptionReader<Options extends object> {
  readonly #options: Options;
  readonly #environment: Environment;
  readonly #known: string[] = [];

  constructor(options: Options, environment: Environment) {
    this.#options = options;
    this.#environment = environment;
  }

  /** The option's checked value. An empty variable counts as unset. */
  read<T>(name: keyof Options & string, type: OptionType<T>, variable?: string): T | undefined {
    this.#known.push(name);
    const value = this.#options[name];
    if (value !== undefined) return checkOption(`option ${name}`, value, type);
    const text = variable && this.#environment[variable]?.trim();
    return variable && text ? checkOption(variable, text, type) : undefined;
  }

  /** Whether an option is set in code. */
  has(name: keyof Options & string): boolean {
    return this.#options[name] !== undefined;
  }

  /** Throws if an option was given that was not read, which is most often a misspelling. */
  refuseUnknown(): void {
    const unknown = Object.keys(this.#options).find((name) => !this.#known.includes(name));
    if (unknown) throw new TypeError(`Unknown option ${unknown}. Expected one of ${this.#known.join(", ")}.`);
  }
}
