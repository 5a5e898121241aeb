import type { Levels } from "../level-words.js";
import type { ParsedRecord } from "../parsed-record.js";

/** Names of members, in lower case and in the order in which they are tried. `a.b` also finds `b` inside `a`. */
export type Names = readonly string[];

/**
 * Maps one program's JSON keys to the parts of a record. The common names are tried after the dialect's own, unless it
 * gives an empty list.
 */
export interface Dialect {
  /** The keys that identify it: all its objects have them, in this letter case. */
  readonly markerKeys: readonly string[];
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
  /** Whether the message is a line that a program printed, which must be parsed in turn. */
  readonly carriesLine?: boolean;
  /** Whether an empty message is valid. Otherwise it means that the real message is somewhere else. */
  readonly mayBeEmpty?: boolean;
  /** Post-processes the record, for what the other members cannot express. */
  finish?(record: ParsedRecord, object: Record<string, unknown>): void;
}
