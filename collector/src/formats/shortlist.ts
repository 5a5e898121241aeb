import { anyPattern } from "../values/patterns.js";

/** A line parser with an optional pre-filter. */
export interface Shaped {
  /** Every line that it reads matches this, which must start with `^` and have no flag but `s`. */
  readonly shape?: RegExp | undefined;
}

/**
 * Returns a function that lists the parsers worth trying on a line. Most lines match none of the shapes, and one
 * combined test shows that several times faster than a test of each.
 */
export function shortlistOf<Reader extends Shaped>(readers: readonly Reader[]): (line: string) => readonly Reader[] {
  const anyShape = anyPattern(...readers.flatMap(({ shape }) => shape ?? []));
  const shapeless = readers.filter(({ shape }) => shape === undefined);
  return (line) => (anyShape.test(line) ? readers : shapeless);
}
