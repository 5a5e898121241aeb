import type { Levels } from "../level-words.js";
import type { ParsedRecord } from "../parsed-record.js";

/** Names of members, in lower case and in the order in which they are tried. `a.b` also finds `b` inside `a`. */
export type Names = readonly string[];

/**
 * Where one kind of object keeps the parts of a record. The common names are tried after its own, unless it lists none.
 */
export interface Dialect {
  /** The keys that all its objects have, as they are written. */
  readonly marks: readonly string[];
  /** Keys that rule it out. */
  readonly unless?: readonly string[];
  readonly time?: Names;
  readonly level?: Names;
  readonly message?: Names;
  readonly component?: Names;
  readonly service?: Names;
  readonly traceId?: Names;
  readonly spanId?: Names;
  /** A stack trace as text. */
  readonly stack?: Names;
  /** Objects whose members become attributes. */
  readonly lifted?: Names;
  /** The parts of an HTTP request, which make the message and raise the level. */
  readonly request?: { readonly method: Names; readonly target: Names; readonly status: Names };
  /** Its own words or numbers for the levels. */
  readonly levels?: Levels;
  /** Whether its times are in UTC without saying so. */
  readonly isUtc?: boolean;
  /** Whether the message is a line that some program printed, to be read as any other line. */
  readonly carriesLine?: boolean;
  /** Whether an empty message is the record's own, and no sign that the real one is somewhere else. */
  readonly mayBeEmpty?: boolean;
  /** Does to the record what a row cannot say. */
  finish?(record: ParsedRecord, object: Record<string, unknown>): void;
}
