import { type Assembled, Assembler } from "../formats/assembler.js";
import { decode, detectEncoding, guessEncoding } from "../formats/encoding.js";
import type { LineOptions } from "../formats/line-readers.js";
import { type Layout, layoutOf, piecesOf } from "../formats/pieces.js";
import type { Micros } from "../time/micros.js";
import { AmbiguousDate } from "../time/spellings.js";

/** How much of a log is read at a time. */
export const CHUNK_BYTES = 2 ** 20;

/** The most that is read in search of a record's end. */
export const MAX_CHUNK_BYTES = 16 * 2 ** 20;

/** How much of a log's start shows its encoding and layout. */
export const HEAD_BYTES = 4096;

/** A place in a log. */
export interface Place {
  /** In bytes, after any decompression. It is the sequence number of the record that starts there. */
  readonly offset: number;
  readonly line: number;
}

/** All that reading needs in order to go on from a place. */
export interface Position extends Place {
  readonly time?: Micros | undefined;
}

/** The start of a log. */
export const START: Position = { offset: 0, line: 1 };

/** How a log's bytes are read. */
export interface ChunkOptions extends LineOptions {
  readonly encoding?: string | undefined;
}

/** What to do at a chunk's end: wait for more of the last record, end it, or also take a line that has no end. */
export type Ending = "wait" | "end record" | "end line";

/** The records in a chunk, and where the next chunk starts. */
export interface Chunk {
  readonly records: Assembled<Place>[];
  readonly next: Position;
  /** How many lines were not UTF-8, so that their encoding was guessed. */
  readonly guessed: number;
}

/**
 * Reads the bytes of a log from a position. It keeps no state, so the same bytes give the same records and sequence
 * numbers in any run, however they were divided into chunks.
 */
export function readChunk(head: Buffer, bytes: Buffer, from: Position, ending: Ending, options: ChunkOptions): Chunk {
  const encoding = detectEncoding(head) ?? options.encoding;
  const layout: Layout = layoutOf(decode(head, encoding ?? "utf-8"));
  // Pieces are found in text that has one character for each unit, which makes their places offsets.
  const unit = encoding?.startsWith("utf-16") ? 2 : 1;
  const units = bytes.subarray(0, bytes.length - (bytes.length % unit));
  const raw =
    unit === 1
      ? units.toString("latin1")
      : (encoding === "utf-16be" ? Buffer.from(units).swap16() : units).toString("utf16le");
  const skipped = from.offset === 0 ? (/^(?:\xef\xbb\xbf|\ufeff)/.exec(raw)?.[0].length ?? 0) : 0;
  const offsetOf = (index: number) => from.offset + (skipped + index) * unit;

  const assembler = new Assembler<Place>(options, from.time);
  let next: Place = from;
  let guessed = 0;
  for (const piece of piecesOf(raw.slice(skipped), layout)) {
    if (!piece.whole && ending !== "end line") break;
    const place = { offset: offsetOf(piece.start), line: from.line + piece.line - 1 };
    let { text } = piece;
    if (unit === 1 && /[\x80-\xff]/.test(text)) {
      const line = Buffer.from(text, "latin1");
      const guess = encoding === undefined ? guessEncoding(line) : { encoding, doubtful: false };
      if (guess.doubtful) guessed++;
      text = decode(line, guess.encoding);
    }
    // Truncating a file whose writer does not append leaves zeros where the old lines were.
    push(assembler, text.replace(/^\0+/, ""), place);
    next = { offset: offsetOf(piece.end), line: place.line + (piece.whole ? 1 : 0) };
  }

  if (ending !== "wait") assembler.end();
  const { records, unfinished } = assembler;
  if (unfinished) return { records, guessed, next: { ...unfinished.place, time: unfinished.timeBefore } };
  // What comes after a pause is not from the time of the last record.
  return { records, guessed, next: { ...next, time: ending === "wait" ? assembler.time : undefined } };
}

function push(assembler: Assembler<Place>, text: string, place: Place): void {
  try {
    assembler.push(text, place);
  } catch (cause) {
    if (!(cause instanceof AmbiguousDate)) throw cause;
    throw new Error(
      `Line ${place.line}: ${cause.message} Say how times are written with --time-format, as in "%y/%m/%d %H:%M:%S" or "%d/%m/%Y %H:%M:%S".`,
    );
  }
}
