import type { Micros } from "../time/micros.js";
import { withoutColours } from "./colours.js";
import { type ContainerLine, unwrapContainerLine } from "./container.js";
import { type LineFormat, type LineOptions, readInAnyFormat } from "./line-readers.js";
import type { ParsedRecord } from "./parsed-record.js";

const MAX_JOINED_CHARACTERS = 256 * 1024;
// The lines of Java's, Node's, Python's and .NET's stack traces that are not indented.
const TRACE_LINE =
  /^(?:Traceback \(most recent|Caused by:|During handling of the above|The above exception was|--- End of|[}\])]+[,;]?$|[\w.$]*(?:Error|Exception|Throwable)(?: \[\w+\])?(?::|$))/;

/** A record, and the place of the line with which it began. */
export interface Assembled<Place> {
  readonly record: ParsedRecord;
  readonly format: LineFormat;
  readonly place: Place;
  /** The time of the record before it. */
  readonly timeBefore: Micros | undefined;
}

/** Turns lines into records: unwraps container logs, joins their cut lines, and keeps stack traces with their record. */
export class Assembler<Place> {
  /** The records that no further line can add to. */
  readonly records: Assembled<Place>[] = [];
  /** The time of the latest record, which a line that cannot be read takes for its own. */
  time: Micros | undefined;
  readonly #options: LineOptions;
  #open: Assembled<Place> | undefined;
  #partial: { line: ContainerLine; place: Place } | undefined;
  #inPythonTrace = false;

  constructor(options: LineOptions, time?: Micros) {
    this.#options = options;
    this.time = time;
  }

  /** Where a later reading must start, to get what is not in `records` yet. */
  get unfinished(): Pick<Assembled<Place>, "place" | "timeBefore"> | undefined {
    return this.#open ?? (this.#partial && { place: this.#partial.place, timeBefore: this.time });
  }

  push(text: string, place: Place): void {
    const wrapped = unwrapContainerLine(text);
    if (this.#partial && this.#partial.line.stream !== wrapped?.stream) this.#endPartial();
    if (!wrapped) {
      this.#add(text, place);
      return;
    }
    const start = this.#partial ?? { line: { ...wrapped, text: "" }, place };
    this.#partial = { line: { ...start.line, text: start.line.text + wrapped.text }, place: start.place };
    if (!wrapped.partial) this.#endPartial();
  }

  /** Takes it that nothing more will be added to the last record. */
  end(): void {
    this.#endPartial();
    this.#close();
  }

  #endPartial(): void {
    const partial = this.#partial;
    this.#partial = undefined;
    if (partial) this.#add(partial.line.text, partial.place, partial.line);
  }

  #add(coloured: string, place: Place, wrapper?: ContainerLine): void {
    const text = withoutColours(coloured);
    if (!/\S/.test(text)) return;
    const indented = /^\s+[^\s{]/.test(text);
    const read = this.#open && indented && !/^\s+[\d[]/.test(text) ? undefined : readInAnyFormat(text, this.#options);
    const continues = !read && (indented || this.#inPythonTrace || TRACE_LINE.test(text));
    if (continues && this.#open && this.#open.record.message.length < MAX_JOINED_CHARACTERS) {
      this.#join(this.#open.record, text, indented);
      return;
    }
    this.#close();
    const record = read?.record ?? { timestamp: this.time, level: "info", message: text, attributes: {} };
    if (wrapper) {
      // The runtime's time has a zone, which a time in text often lacks.
      if (read?.format !== "json" || record.timestamp === undefined) record.timestamp = wrapper.time;
      record.attributes = { ...wrapper.attributes, ...record.attributes, "log.iostream": wrapper.stream };
    }
    this.#open = { record, format: read?.format ?? (wrapper ? "plain" : "text"), place, timeBefore: this.time };
    this.#inPythonTrace = text.startsWith("Traceback (");
    this.time = record.timestamp ?? this.time;
    // These formats keep a stack trace inside their line.
    if (read && ["otlp", "json", "logfmt", "access"].includes(read.format)) this.#close();
  }

  #join(record: ParsedRecord, text: string, indented: boolean): void {
    record.message += `\n${text}`;
    // Python's trace ends with the first line that is not indented, whatever the exception is called.
    this.#inPythonTrace = text.startsWith("Traceback (") || (this.#inPythonTrace && indented);
  }

  #close(): void {
    if (this.#open) this.records.push(this.#open);
    this.#open = undefined;
  }
}
