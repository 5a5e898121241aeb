import type { Micros } from "../time/micros.js";

/** A place in a log. */
export interface Place {
  /** In bytes, after any decompression. It is the sequence number of the record that starts there. */
  readonly offset: number;
  readonly line: number;
}

/** All that reading needs in order to go on from a place. */
export interface Position extends Place {
  /** The time of the record before it, which a line that has none takes for its own. */
  readonly time?: Micros | undefined;
  /** The latest `#Fields` line before it. */
  readonly header?: string | undefined;
}

/** The start of a log. */
export const START: Position = { offset: 0, line: 1 };
