import type { Severity } from "@logferry/logging";
import { stringifyJson } from "@logferry/logging/internal";
import { type Micros, toIso } from "../time/micros.js";
import { AmbiguousDate } from "../time/spellings.js";

/** A record as any format's reader gives it, not yet checked against the limits. */
export interface ParsedRecord {
  /** Undefined if the record has no time. */
  timestamp: Micros | undefined;
  level: Severity;
  message: string;
  component?: string | undefined;
  service?: string | undefined;
  tag?: string | undefined;
  traceId?: string | undefined;
  spanId?: string | undefined;
  attributes: Record<string, unknown>;
  /** A line of spans or metrics, which is sent as it is, in place of the record. */
  signalLine?: string;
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

/** Runs a step on one record, and gives its {@link BadRecord} as a value. */
export function orBadRecord<Result>(step: () => Result): Result | BadRecord {
  try {
    return step();
  } catch (error) {
    if (error instanceof BadRecord) return error;
    if (error instanceof AmbiguousDate)
      return new BadRecord(`${error.message} Use ISO 8601, or pass time_format.`, { cause: error });
    // Printing a value recurses into it.
    if (error instanceof RangeError) return new BadRecord("The record is nested too deeply to be read.");
    throw error;
  }
}

/** A record as Logferry's own line of JSON, without the newline. */
export function toLine(record: ParsedRecord): string {
  return (
    record.signalLine ??
    stringifyJson({
      timestamp: record.timestamp === undefined ? undefined : toIso(record.timestamp),
      severity: record.level.toUpperCase(),
      body: record.message,
      logger: record.component,
      trace_id: record.traceId,
      span_id: record.spanId,
      service: record.service,
      tag: record.tag,
      attributes: Object.keys(record.attributes).length > 0 ? record.attributes : undefined,
    })
  );
}
