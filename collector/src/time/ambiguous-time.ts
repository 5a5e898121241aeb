/** Thrown for a time that can be read in more than one way. */
export class AmbiguousTime extends Error {
  /** Whether it is the order of the date's numbers that is open, or the meaning of the zone's abbreviation. */
  readonly part: "date" | "zone";
  /** The line of its log, where that is known. */
  readonly line: number | undefined;

  constructor(part: "date" | "zone", message: string, line?: number) {
    // A search for the order of a log's dates meets one of these on every line, and a stack would be most of its cost.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.part = part;
    this.line = line;
  }
}
