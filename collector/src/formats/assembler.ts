import type { Micros } from "../time/micros.js";
import type { LineContext, LineFormat } from "./format.js";
import { json } from "./json/json.js";
import { type LineConsumer, LineJoiner, type LocatedLine } from "./line-joiner.js";
import { plain } from "./lines/plain/plain-line.js";
import { addLine, type ParsedRecord, textRecord } from "./parsed-record.js";
import type { LogLocation, Position } from "./position.js";
import type { Reading } from "./read-formats.js";
import { readUnwrapped, wrapped } from "./read-line.js";
import { tableOfDirective } from "./tables/header.js";
import { describeError, errorRecordOf, type Stage, stageAfter, stageBegunBy } from "./traces.js";
import type { Unwrapped } from "./unwrap.js";

const MAX_JOINED_CHARACTERS = 256 * 1024;
const INDENTED = /^\s/;
// An indented line can still start a record: one with its time first, a right-aligned level, or the output of `debug`.
const INDENTED_RECORD = /^(?:\s+[\d[{]| \S| {2}\S.* \+\d+[a-z]{1,2}$)/;

/** A record, and the location of its first line. */
export interface Assembled {
  readonly record: ParsedRecord;
  /** The names of its wrappers and of its format, as in `compose+json`. With neither, it is `text`. */
  readonly format: string;
  readonly location: LogLocation;
}

/** Receives each record once no further line can be added to it. An array will do. */
export interface RecordSink {
  push(record: Assembled): void;
}

/** The latest record, to which further lines may belong. */
interface OpenRecord extends Assembled {
  readonly lineFormat: LineFormat | undefined;
  readonly writer: string | undefined;
  readonly timeBefore: Micros | undefined;
  /** Whether the record consists only of a stack trace. */
  readonly isTrace: boolean;
  stage: Stage;
}

/** Turns lines into records: parses each line, and appends continuation lines to the record before them. */
export class Assembler implements LineConsumer {
  /** It changes when a log announces other columns. */
  context: LineContext;
  readonly #records: RecordSink;
  readonly #joiner = new LineJoiner(this);
  #time: Micros | undefined;
  #header: string | undefined;
  #open: OpenRecord | undefined;

  constructor(context: LineContext, { time, header }: Position, records: RecordSink) {
    this.context = context;
    this.#records = records;
    this.#time = time;
    if (header !== undefined) this.#takeHeader(header);
  }

  /** Returns where to resume so as to get the records not yet passed to the sink. `next` follows the last line. */
  positionAt(next: LogLocation): Position {
    const { offset, line } = this.#open?.location ?? this.#joiner.heldFrom ?? next;
    return { offset, line, time: this.#open ? this.#open.timeBefore : this.#time, header: this.#header };
  }

  /** Takes the next line of the log. Throws an `AmbiguousTime`. */
  push(text: string, location: LogLocation): void {
    this.#joiner.push(text, location);
  }

  /** Finishes the last record, since nothing more will be added to it. Throws an `AmbiguousTime`. */
  end(): void {
    this.#joiner.end();
    this.#close();
  }

  takeGathered(next: LocatedLine, format: LineFormat): boolean {
    const reading = readUnwrapped(next.line, this.context);
    if (reading?.format === format) this.#addReading(next, reading);
    return reading?.format === format;
  }

  takeLine(next: LocatedLine): void {
    const { text } = next.line;
    const open = this.#openTo(next.line);
    if (!/\S/.test(text)) {
      // In syslog or journalctl output, a blank line with no priority of its own is a gap in the previous record.
      const { standsAlone, level } = next.line.wrapping ?? {};
      if (standsAlone && (level || !open)) this.#addReading({ ...next, line: { ...next.line, text: "" } }, undefined);
      return;
    }
    if (text.startsWith("#")) this.#takeHeader(text);
    if (open?.lineFormat?.extend?.(open.record, text, this.context)) return;
    const isContinuation = open && INDENTED.test(text) && !INDENTED_RECORD.test(text);
    this.#addReading(next, isContinuation ? undefined : readUnwrapped(next.line, this.context));
  }

  #addReading(next: LocatedLine, reading: Reading | undefined): void {
    const { text } = next.line;
    const mayContinue = !reading || mayBeContinuation(reading, text);
    const open = mayContinue ? this.#openTo(next.line) : undefined;
    if (open && this.#continues(open, text, reading?.format === json)) {
      addLine(open.record, text);
      return;
    }
    this.#close();
    const error = mayContinue ? errorRecordOf(text) : undefined;
    if (error) this.#begin(next, error, undefined, true);
    else if (!reading) this.#begin(next, textRecord(text), undefined);
    else {
      for (const [index, record] of reading.records.entries()) {
        // An export has more bytes than records, so each of those can have an offset of its own.
        const location = index === 0 ? next.location : { ...next.location, offset: next.location.offset + index };
        this.#begin({ line: next.line, location }, record, reading.format);
      }
    }
  }

  /** Whether a line that is not a record by itself continues the open one. Updates the stage of its stack trace. */
  #continues(open: OpenRecord, text: string, isObject: boolean): boolean {
    if (isObject && text.includes("\n")) return true;
    const stage = stageAfter(open.stage, open.record.level, text);
    if (stage && open.isTrace && open.stage !== "frames") describeError(open.record, text);
    // An error may have any name, as in "NoSuchKey: …". Only the frames below it show that it is one.
    const hasFirstFrame = open.stage === "no trace" && stage === "frames" && INDENTED.test(text);
    if (hasFirstFrame && (open.lineFormat ?? plain) === plain) open.record.level ??= "error";
    open.stage = stage ?? open.stage;
    return stage !== undefined;
  }

  #begin(
    { line, location }: LocatedLine,
    own: ParsedRecord,
    lineFormat: LineFormat | undefined,
    isTrace = false,
  ): void {
    const record = wrapped(line, own, lineFormat);
    // JSON has a field for its time, so a JSON record without one gets the time of arrival, not the previous record's.
    if (lineFormat !== json || record.uncertainPart === "time") record.timestamp ??= this.#time;
    const name = isTrace ? "trace" : lineFormat?.name;
    const format = line.names.length === 0 ? (name ?? "text") : [...line.names, name].filter(Boolean).join("+");
    const timeBefore = this.#time;
    this.#time = record.timestamp ?? this.#time;
    if (lineFormat?.isClosed) {
      this.#records.push({ record, format, location });
      return;
    }
    const stage = (isTrace && stageBegunBy(line.text)) || "no trace";
    this.#open = { record, format, location, lineFormat, writer: line.wrapping?.writer, timeBefore, isTrace, stage };
  }

  /** The open record, if a line could be added to it. */
  #openTo({ wrapping }: Unwrapped): OpenRecord | undefined {
    const open = this.#open;
    const isSameWriter = wrapping?.writer === undefined || wrapping.writer === open?.writer;
    return open && isSameWriter && open.record.message.length < MAX_JOINED_CHARACTERS ? open : undefined;
  }

  #takeHeader(text: string): void {
    const table = tableOfDirective(text);
    if (!table) return;
    this.#header = text;
    this.context = { ...this.context, profile: { ...this.context.profile, table } };
  }

  #close(): void {
    if (this.#open) this.#records.push(this.#open);
    this.#open = undefined;
  }
}

/** Whether a parsed line has so few fields of its own that it may be part of the previous record. */
function mayBeContinuation({ format, records: [record] }: Reading, text: string): boolean {
  if (!record || record.timestamp !== undefined) return false;
  if (format === json) return record.uncertainPart === "message" && record.level === undefined;
  return format === plain && (record.message === text || /^\s\s|^\t/.test(text));
}
