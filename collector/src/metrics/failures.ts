/** A kind of work whose latest runs have all failed. */
export interface Failing {
  readonly name: string;
  /** The times of the first and the last of those failures, in milliseconds since 1970. */
  readonly since: number;
  readonly lastAt: number;
  readonly count: number;
  readonly error: unknown;
}

/** Tracks which kinds of work failed the last time that they ran. */
export class Failures {
  /** Each kind of work that has begun, and when it last succeeded, in milliseconds since 1970. */
  readonly successes = new Map<string, number | undefined>();
  readonly #failing = new Map<string, Failing>();
  readonly #counts: (error: unknown) => boolean;

  /** Errors for which `counts` returns false are ignored. */
  constructor(counts: (error: unknown) => boolean = () => true) {
    this.#counts = counts;
  }

  /** Records whether the work succeeds, and passes on its result or its error. */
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
