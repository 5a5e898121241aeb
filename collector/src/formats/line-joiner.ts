import type { Gatherer, LineContext, LineFormat } from "./format.js";
import { json } from "./json/json.js";
import type { LogLocation } from "./position.js";
import { formatSetOf } from "./read-formats.js";
import { bare, type Unwrapped, unwrap } from "./unwrap.js";

/** A line without its wrappers, and where it began. */
export interface LocatedLine {
  readonly line: Unwrapped;
  readonly location: LogLocation;
}

/** Receives the lines of a {@link LineJoiner}. */
export interface LineConsumer {
  readonly context: LineContext;
  takeLine(next: LocatedLine): void;
  /** Accepts several joined lines if the format can parse them as one record, and returns whether it did. */
  takeGathered(next: LocatedLine, format: LineFormat): boolean;
}

/** The lines so far of a record that cannot be parsed until its last line arrives. */
interface Gathering {
  readonly format: LineFormat;
  readonly gatherer: Gatherer;
  readonly lines: [LocatedLine, ...LocatedLine[]];
}

/**
 * Removes the wrappers from a log's lines, and joins lines that cannot be parsed alone: the parts of a long line that a
 * container runtime split, the lines of a quoted cell, and those of a pretty-printed object.
 */
export class LineJoiner {
  readonly #consumer: LineConsumer;
  #cut: LocatedLine | undefined;
  #gathering: Gathering | undefined;

  constructor(consumer: LineConsumer) {
    this.#consumer = consumer;
  }

  /** The location of the first buffered line, if there is one. */
  get heldFrom(): LogLocation | undefined {
    return (this.#gathering?.lines[0] ?? this.#cut)?.location;
  }

  push(text: string, location: LogLocation): void {
    if (this.#cut && this.#joinCut(this.#cut, text)) return;
    // The lines within a cell are the cell's text, whatever wrapper they seem to have.
    const isVerbatim = this.#gathering?.lines[0].line.names.length === 0 && this.#gathering.format !== json;
    const line = isVerbatim ? bare(text) : unwrap(bare(text), this.#consumer.context);
    if (line.wrapping?.isCut) this.#cut = { line, location };
    else this.#gather({ line, location });
  }

  /** Passes on the buffered lines as they are. */
  end(): void {
    this.#endCut();
    this.#readSeparately();
  }

  /** Appends a line to a split one if it is the continuation, and returns whether it was. */
  #joinCut({ line: start, location }: LocatedLine, text: string): boolean {
    // The rest of a line may look like a wrapper by chance, so only those of its start are peeled.
    const rest = unwrap(bare(text), this.#consumer.context, start.names.length);
    const isRest = streamOf(rest) === streamOf(start);
    if (isRest) this.#cut = { line: { ...start, text: start.text + rest.text }, location };
    if (!isRest || !rest.wrapping?.isCut) this.#endCut();
    return isRest;
  }

  #endCut(): void {
    const cut = this.#cut;
    this.#cut = undefined;
    if (!cut) return;
    const wrapping = cut.line.wrapping && { ...cut.line.wrapping, isCut: false };
    this.#gather({ line: unwrap({ ...cut.line, wrapping }, this.#consumer.context), location: cut.location });
  }

  #gather(next: LocatedLine): void {
    if (this.#gathering && this.#continueGathering(this.#gathering, next)) return;
    this.#readSeparately();
    const { context } = this.#consumer;
    for (const format of formatSetOf(context.profile).gathering) {
      const gatherer = format.gather?.(next.line.text, context);
      if (!gatherer) continue;
      this.#gathering = { format, gatherer, lines: [next] };
      return;
    }
    this.#consumer.takeLine(next);
  }

  /** Adds a line to the multi-line record in progress if it belongs there, and returns whether it did. */
  #continueGathering({ format, gatherer, lines }: Gathering, next: LocatedLine): boolean {
    const [first] = lines;
    const verdict = first.line.wrapping?.writer === next.line.wrapping?.writer ? gatherer(next.line.text) : "foreign";
    if (verdict === "foreign") return false;
    lines.push(next);
    if (verdict === "more") return true;
    const line = { ...first.line, text: lines.map((each) => each.line.text).join("\n") };
    if (this.#consumer.takeGathered({ line, location: first.location }, format)) this.#gathering = undefined;
    else this.#readSeparately();
    return true;
  }

  /** Passes on the buffered lines one by one, since they turned out not to form a record. */
  #readSeparately(): void {
    const lines = this.#gathering?.lines;
    this.#gathering = undefined;
    if (lines) for (const each of lines) this.#consumer.takeLine(each);
  }
}

function streamOf({ wrapping }: Unwrapped): unknown {
  return wrapping?.attributes["log.iostream"];
}
