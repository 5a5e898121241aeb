/** Work that has failed each time since some moment. */
export interface Failing {
  readonly name: string;
  /** When the first of those failures came, and the last, in milliseconds since 1970. */
  readonly since: number;
  readonly lastAt: number;
  readonly count: number;
  readonly error: unknown;
}

/** Knows which kinds of work failed the last time that they ran. */
export class Failures {
  /** Each kind of work that has begun, and when it last succeeded, in milliseconds since 1970. */
  readonly successes = new Map<string, number | undefined>();
  readonly #failing = new Map<string, Failing>();
  readonly #counts: (error: unknown) => boolean;

  /** An error for which `counts` is false changes nothing. */
  constructor(counts: (error: unknown) => boolean = () => true) {
    this.#counts = counts;
  }

  /** Notes how some work ends, and passes that on. */
  async watch<Result>(name: string, work: Promise<Result>): Promise<Result> {
    if (!this.successes.has(name)) this.successes.set(name, undefined);
    try {
      const result = await work;
      this.successes.set(name, Date.now());
      this.#failing.delete(name);
      return result;
    } catch (error) {
      const { since = Date.now(), count = 0 } = this.#failing.get(name) ?? {};
      if (this.#counts(error)) this.#failing.set(name, { name, since, lastAt: Date.now(), count: count + 1, error });
      throw error;
    }
  }

  /** The work that is failing now. */
  list(): Failing[] {
    return [...this.#failing.values()];
  }
}
