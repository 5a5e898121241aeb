import { AmbiguousTime } from "../time/ambiguous-time.js";
import { type Assembled, Assembler, type RecordSink } from "./assembler.js";
import { type DetectedFormat, tolerant } from "./detect-format.js";
import { startsEnvelope } from "./json/envelopes.js";
import { linesOf } from "./log-lines.js";
import type { LogLocation, Position } from "./position.js";

/** How much of a log is read at a time. */
export const CHUNK_BYTES = 2 ** 20;

/** The most that is read in search of a record's end. */
export const MAX_CHUNK_BYTES = 16 * 2 ** 20;

/** What to do at the end of a chunk: wait for more of the last record, end it, or also accept an unterminated line. */
export type Ending = "wait" | "end record" | "end line";

/** The records in a chunk, and where the next chunk starts. */
export interface Chunk<Records = Assembled[]> {
  readonly records: Records;
  readonly next: Position;
  /** How many lines were not UTF-8, so that their encoding was guessed. */
  readonly guessed: number;
}

/**
 * Parses a log's bytes from a position. With the same detected format, the same bytes give the same records and
 * sequence numbers in any run, however they are divided into chunks. Throws an {@link AmbiguousTime} with its line and
 * a hint.
 */
export function readChunk(detected: DetectedFormat, bytes: Buffer, from: Position, ending: Ending): Chunk {
  return readChunkInto((): Assembled[] => [], detected, bytes, from, ending);
}

/** As {@link readChunk}, but passes each record to a sink as soon as it is complete. A retry gets a new sink. */
export function readChunkInto<Sink extends RecordSink>(
  newSink: () => Sink,
  detected: DetectedFormat,
  bytes: Buffer,
  from: Position,
  ending: Ending,
): Chunk<Sink> {
  try {
    return assemble(newSink(), detected, bytes, from, ending);
  } catch (error) {
    if (!isUndecidedDate(error, detected)) throw error;
    // A later date may reveal the day-month order, so scan all the dates before retrying.
    assemble(newSink(), tolerant(detected), bytes, from, ending);
    return assemble(newSink(), detected, bytes, from, ending);
  }
}

/** Whether an error is for an ambiguous date that further dates in the log could resolve. */
export function isUndecidedDate(error: unknown, { context }: DetectedFormat): boolean {
  return error instanceof AmbiguousTime && error.part === "date" && context.times.isOrderUndecided;
}

function assemble<Sink extends RecordSink>(
  records: Sink,
  detected: DetectedFormat,
  bytes: Buffer,
  from: Position,
  ending: Ending,
): Chunk<Sink> {
  const assembler = new Assembler(detected.context, from, records);
  let current: LogLocation = from;
  let next: LogLocation = from;
  let guessed = 0;
  try {
    for (const line of linesOf(bytes, from, detected)) {
      if (!line.whole && ending !== "end line") break;
      if (next === from && bytes.length >= MAX_CHUNK_BYTES && !line.whole) refuseLongExport(line.text);
      current = line.location;
      next = line.next;
      if (line.guessed) guessed++;
      assembler.push(line.text, line.location);
    }
    if (ending !== "wait") assembler.end();
  } catch (error) {
    if (!(error instanceof AmbiguousTime)) throw error;
    throw new AmbiguousTime(
      error.part,
      `Line ${current.line}: ${error.message} ${detected.hints[error.part]}`,
      current.line,
    );
  }
  const position = assembler.positionAt(next);
  // A record that arrives after a pause must not inherit the last record's time.
  return { records, guessed, next: ending === "wait" ? position : { ...position, time: undefined } };
}

/** Any other overlong line is truncated, but truncating an export would lose nearly all of its records. */
function refuseLongExport(text: string): void {
  if (!startsEnvelope(text)) return;
  const [, list] = /"(\w+)"/.exec(text) ?? [];
  const filter = list === "resourceLogs" ? ".resourceLogs[] | {resourceLogs: [.]}" : `.${list}[]`;
  throw new Error(`It has a JSON value of more than 16 MiB. Make lines of it first: jq -c '${filter}'`);
}
