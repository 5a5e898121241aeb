/** Thrown for a time that can be read in more than one way. */
export class AmbiguousTime extends Error {
  /** What is ambiguous: the order of the date's numbers, or the zone's abbreviation. */
  readonly part: "date" | "zone";
  /** The line of its log, where that is known. */
  readonly line: number | undefined;

  constructor(part: "date" | "zone", message: string, line?: number) {
    // A search for a log's date order throws one of these on every line, and a stack trace would be most of the cost.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.part = part;
    this.line = line;
  }
}
