import { SEVERITIES, type Severity } from "@logferry/logging";
import { stringifyJson } from "@logferry/logging/internal";
import { AmbiguousTime } from "../time/ambiguous-time.js";
import { type Micros, toIso } from "../time/micros.js";

/** A record as a format's parser returns it, not yet checked against the limits. */
export interface ParsedRecord {
  /** Undefined if the record has no time. */
  timestamp: Micros | undefined;
  /** Undefined if the record states none, which is stored as `info`. */
  level: Severity | undefined;
  message: string;
  component?: string | undefined;
  service?: string | undefined;
  tag?: string | undefined;
  traceId?: string | undefined;
  spanId?: string | undefined;
  attributes: Record<string, unknown>;
  /** A line of spans or metrics, which is sent as it is, in place of the record. */
  signalLine?: string | undefined;
  /** The resource that an export gives for the record. It replaces the sender's resource. */
  resource?: Record<string, unknown> | undefined;
  /** The part that the parser could not find or was unsure of. The record then keeps that text as it was written. */
  uncertainPart?: "message" | "time" | "level" | undefined;
  /** Whether its message is a line that some program printed, which has a format of its own. */
  carriesLine?: boolean | undefined;
}

/** The attribute that keeps a time which could not become the record's own, such as a time of day with no date. */
export const WRITTEN_TIME = "log.time";

/** A record that is only its message. */
export function textRecord(message: string): ParsedRecord {
  return { timestamp: undefined, level: undefined, message, attributes: {} };
}

/** Adds a line to a record's message. */
export function addLine(record: ParsedRecord, line: string): void {
  record.message += record.message === "" ? line.trimStart() : `\n${line}`;
}

/** Why one record cannot be stored. Its neighbours are not affected. */
export class BadRecord extends Error {
  constructor(message: string, options?: ErrorOptions) {
    // A body may have 100,000 of these, and a stack that nobody reads would be most of their cost.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message, options);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Runs a step on one record, and returns any {@link BadRecord} instead of throwing it. */
export function orBadRecord<Result>(step: () => Result): Result | BadRecord {
  try {
    return step();
  } catch (error) {
    if (error instanceof BadRecord) return error;
    if (error instanceof AmbiguousTime) {
      const parameter = error.part === "date" ? "time_format" : "tz";
      return new BadRecord(`${error.message} Use ISO 8601, or pass ${parameter}.`, { cause: error });
    }
    // Printing a value recurses into it.
    if (error instanceof RangeError) return new BadRecord("The record is nested too deeply to be read.");
    throw error;
  }
}

const SEVERITY_AND_BODY = Object.fromEntries(
  SEVERITIES.map((level) => [level, `"severity":"${level.toUpperCase()}","body":`]),
) as Record<Severity, string>;

/** A record as Logferry's own line of JSON, without the newline. */
export function toLine(record: ParsedRecord): string {
  if (record.signalLine !== undefined) return record.signalLine;
  // Concatenating the members takes half as long as building an object and stringifying it. Each piece costs again when
  // the lines are joined, so the fixed text is in as few pieces as possible.
  const time = record.timestamp === undefined ? "{" : `{"timestamp":"${toIso(record.timestamp)}",`;
  const attributes = stringifyJson(record.attributes);
  return (
    time +
    SEVERITY_AND_BODY[record.level ?? "info"] +
    JSON.stringify(record.message) +
    member(',"logger":', record.component) +
    member(',"trace_id":', record.traceId) +
    member(',"span_id":', record.spanId) +
    member(',"service":', record.service) +
    member(',"tag":', record.tag) +
    (attributes === "{}" ? "}" : `,"attributes":${attributes}}`)
  );
}

function member(start: string, value: string | undefined): string {
  return value === undefined ? "" : start + JSON.stringify(value);
}
