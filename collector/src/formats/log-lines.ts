import { isAscii } from "node:buffer";
import { decode, guessEncoding } from "./encoding.js";
import { type Layout, piecesOf } from "./pieces.js";
import type { LogLocation } from "./position.js";

/** The encoding and the layout by which a log's bytes are split into lines. */
export interface TextForm {
  /** Undefined for UTF-8 in which any line may turn out to be Windows-1252. */
  readonly encoding: string | undefined;
  readonly layout: Layout;
}

/** A line of a log, or an item of a JSON document. */
export interface LogLine {
  readonly text: string;
  readonly location: LogLocation;
  /** Where the next line starts. */
  readonly next: LogLocation;
  /** False if the bytes end before the line does. */
  readonly whole: boolean;
  /** Whether it was not UTF-8, so that its encoding was guessed. */
  readonly guessed: boolean;
}

/** Splits a log's bytes into lines. `from` is the location of the first byte. */
export function* linesOf(bytes: Buffer, from: LogLocation, { encoding, layout }: TextForm): Generator<LogLine> {
  // Split text that has one character for each code unit, so that its indexes convert directly to byte offsets.
  const unit = encoding?.startsWith("utf-16") ? 2 : 1;
  const raw = unit === 1 ? bytes.toString("latin1") : unitsOf(bytes, encoding === "utf-16be");
  const skipped = from.offset === 0 ? (/^(?:\xef\xbb\xbf|\ufeff)/.exec(raw)?.[0].length ?? 0) : 0;
  const offsetOf = (index: number) => from.offset + (skipped + index) * unit;
  const needsDecoding = unit === 1 && !isAscii(bytes);

  for (const piece of piecesOf(raw.slice(skipped), layout)) {
    let { text } = piece;
    let guessed = false;
    if (needsDecoding && /[\x80-\xff]/.test(text)) {
      const line = Buffer.from(text, "latin1");
      const guess = encoding === undefined ? guessEncoding(line) : { encoding, isGuess: false };
      guessed = guess.isGuess;
      text = decode(line, guess.encoding);
    }
    const line = from.line + piece.line - 1;
    yield {
      // Truncating a file whose writer does not append leaves zeros where the old lines were.
      text: text.startsWith("\0") ? text.replace(/^\0+/, "") : text,
      location: { offset: offsetOf(piece.start), line },
      next: { offset: offsetOf(piece.end), line: piece.whole ? line + 1 : line },
      whole: piece.whole,
      guessed,
    };
  }
}

function unitsOf(bytes: Buffer, isBigEndian: boolean): string {
  const units = bytes.subarray(0, bytes.length - (bytes.length % 2));
  return (isBigEndian ? Buffer.from(units).swap16() : units).toString("utf16le");
}
