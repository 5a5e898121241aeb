import type { TimeReader } from "../time/time-reader.js";
import type { PlainFormat } from "./lines/plain/plain-format.js";
import type { ParsedRecord } from "./parsed-record.js";
import type { Shaped } from "./shortlist.js";
import type { Table } from "./tables/table.js";

/** How records are read. */
export interface ReadOptions {
  readonly times: TimeReader;
  /** Keeps a level or a time that cannot be read among the attributes, where the record would otherwise be refused. */
  readonly lenient?: boolean | undefined;
  /** Tried before any format. Its named groups are read as the keys of a JSON record are. */
  readonly pattern?: RegExp | undefined;
}

/** What many lines of a log show, and no single line could. It is plain data, so that it can go to a thread. */
export interface Profile {
  /** The places in `FORMATS` of those whose `shownBy` holds. */
  readonly formats: readonly number[];
  /** The same of `WRAPPERS`, for each layer from the outermost. */
  readonly wrappers: readonly (readonly number[])[];
  readonly habits: PlainFormat;
  readonly table?: Table | undefined;
}

/** All that a reader knows beside its line. */
export interface LineContext extends ReadOptions {
  readonly profile: Profile;
}

/** Says of each further line whether it is the `last` of a record, one of `more`, or `foreign` to it. */
export type Gatherer = (line: string) => "more" | "last" | "foreign";

/** A way in which programs write their records. To add one, name it in `lines/index.ts`. */
export interface LineFormat extends Shaped {
  readonly name: string;
  /** The line's record, or undefined if the line is not in this format. An export has many, and a header has none. */
  read(line: string, context: LineContext): ParsedRecord | ParsedRecord[] | undefined;
  /** For a format that a sentence could pass for: whether a log's first lines show it. If not, it is never tried. */
  shownBy?(lines: readonly string[], times: TimeReader): boolean;
  /**
   * Adds a line to the record before it, if it belongs there, and says whether it did. Stack traces need no such help.
   */
  extend?(record: ParsedRecord, line: string, context: LineContext): boolean;
  /** If a line begins a record that cannot be read until its last line has come, gives what finds that line. */
  gather?(line: string, context: LineContext): Gatherer | undefined;
  /** Whether its records hold all their text, so that no stack trace is added to them. */
  readonly isClosed?: boolean;
}

/** A line that a wrapper has been peeled from. Its `message` is the rest, and its other parts are the wrapper's. */
export interface Peeled extends ParsedRecord {
  /** Who wrote the line, in a log that several programs share. Only lines of one writer are joined. */
  readonly writer?: string | undefined;
  /** Whether its time lacks a year or a zone, so that the line's own time is the better one. */
  readonly isTimeRough?: boolean | undefined;
  /** Whether the wrapper is a record in itself, so that the line counts even with nothing after it. */
  readonly standsAlone?: boolean | undefined;
  /** Whether a runtime cut a long line here, and the next line has the rest. */
  readonly isCut?: boolean | undefined;
}

/** A prefix that another program puts on each line. To add one, name it in `wrappers/index.ts`. */
export interface Wrapper extends Shaped {
  readonly name: string;
  /** Unless the wrapper `isShown`, it must leave any line alone that could be something else. */
  peel(line: string, times: TimeReader, isShown: boolean): Peeled | undefined;
  /** Whether a log's first lines show the wrapper. */
  shownBy?(lines: readonly string[], times: TimeReader): boolean;
}
