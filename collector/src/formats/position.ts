import type { Micros } from "../time/micros.js";

/** A location in a log. */
export interface LogLocation {
  /** In bytes, after any decompression. It is the sequence number of the record that starts there. */
  readonly offset: number;
  readonly line: number;
}

/** A location, with the state that parsing needs to resume from there. Checkpoints store it. */
export interface Position extends LogLocation {
  /** The previous record's time, which a line with no time inherits. */
  readonly time?: Micros | undefined;
  /** The latest `#Fields` line before it. */
  readonly header?: string | undefined;
}

/** The start of a log. */
export const START: Position = { offset: 0, line: 1 };
