import { anyPattern } from "../values/patterns.js";

/** Something that reads lines, and may say what they must look like. */
export interface Shaped {
  /** Every line that it reads matches this, which must start with `^` and have no flag but `s`. */
  readonly shape?: RegExp | undefined;
}

/**
 * Gives a function that says which of some readers are worth trying on a line. Most lines have none of the shapes, and
 * one test of them all together shows that several times as fast as a test of each.
 */
export function shortlistOf<Reader extends Shaped>(readers: readonly Reader[]): (line: string) => readonly Reader[] {
  const anyShape = anyPattern(...readers.flatMap(({ shape }) => shape ?? []));
  const shapeless = readers.filter(({ shape }) => shape === undefined);
  return (line) => (anyShape.test(line) ? readers : shapeless);
}
