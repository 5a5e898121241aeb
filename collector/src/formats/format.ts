import type { TimeReader } from "../time/time-reader.js";
import type { PlainFormat } from "./lines/plain/plain-format.js";
import type { ParsedRecord } from "./parsed-record.js";
import type { Shaped } from "./shortlist.js";
import type { Table } from "./tables/table.js";

/** How records are read. */
export interface ReadOptions {
  readonly times: TimeReader;
  /** Keeps an unparsable level or time as an attribute, instead of rejecting the record. */
  readonly lenient?: boolean | undefined;
  /** Tried before any format. Its named groups are read as the keys of a JSON record are. */
  readonly pattern?: RegExp | undefined;
}

/** What was detected from many lines of a log, and no single line could show. It is plain data, for a worker thread. */
export interface Profile {
  /** The indexes in `FORMATS` of the formats whose `detect` returned true. */
  readonly formats: readonly number[];
  /** The same indexes in `WRAPPERS`, for each layer from the outermost. */
  readonly wrappers: readonly (readonly number[])[];
  readonly plainFormat: PlainFormat;
  readonly table?: Table | undefined;
}

/** The options and the profile with which a line is parsed. */
export interface LineContext extends ReadOptions {
  readonly profile: Profile;
}

/** Classifies each further line of a multi-line record: `more` follow, it is the `last`, or it is `foreign` to it. */
export type Gatherer = (line: string) => "more" | "last" | "foreign";

/** A format in which programs write their records. To add one, list it in `lines/index.ts`. */
export interface LineFormat extends Shaped {
  readonly name: string;
  /** The line's record, or undefined if the line is not in this format. An export has many, and a header has none. */
  read(line: string, context: LineContext): ParsedRecord | ParsedRecord[] | undefined;
  /**
   * For a format that an ordinary sentence could match: whether a log's first lines use it. If not, it is never tried.
   */
  detect?(lines: readonly string[], times: TimeReader): boolean;
  /**
   * Appends a line to the previous record if it belongs there, and returns whether it did. Stack traces are joined
   * without this.
   */
  extend?(record: ParsedRecord, line: string, context: LineContext): boolean;
  /** If a line starts a record that cannot be parsed until its last line, returns a function that finds that line. */
  gather?(line: string, context: LineContext): Gatherer | undefined;
  /** Whether its records are self-contained, so that no stack trace is appended to them. */
  readonly isClosed?: boolean;
}

/** A line with one wrapper removed. `message` is the rest of the line, and the other members come from the wrapper. */
export interface Peeled extends ParsedRecord {
  /** Who wrote the line, in a log that several programs share. Only lines of one writer are joined. */
  readonly writer?: string | undefined;
  /** Whether its time lacks a year or a zone, so that the line's own time is the better one. */
  readonly isTimeRough?: boolean | undefined;
  /** Whether the wrapper is a record in itself, so that the line counts even with nothing after it. */
  readonly standsAlone?: boolean | undefined;
  /** Whether a container runtime split a long line here, so that the next line has the rest. */
  readonly isCut?: boolean | undefined;
}

/** A prefix that another program puts on each line. To add one, list it in `wrappers/index.ts`. */
export interface Wrapper extends Shaped {
  readonly name: string;
  /** Removes the wrapper from a line. Unless `isDetected`, it must not match a line that could be something else. */
  peel(line: string, times: TimeReader, isDetected: boolean): Peeled | undefined;
  /** Whether a log's first lines use the wrapper. */
  detect?(lines: readonly string[], times: TimeReader): boolean;
}
