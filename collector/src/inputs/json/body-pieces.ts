import { isUtf8 } from "node:buffer";
import { decodeInSteps, detectEncoding } from "../../formats/encoding.js";
import { layoutOf, type Piece, piecesOf } from "../../formats/pieces.js";
import type { Steps } from "../../load/time-slices.js";
import type { RequestBudget } from "../request-budget.js";

const LAYOUT_CHARACTERS = 4096;
// A longer string is allocated in its own memory pages, which costs more than decoding it.
const SLICE_BYTES = 64 * 1024;
const NEWLINE = 0x0a;
const LINES_IN_A_STEP = 64;

/** A record's text, with its line number or its item number in a JSON document. */
export type NumberedText = Pick<Piece, "text" | "line">;

/** Splits a body into its non-blank lines or items, and counts each against the budget as it is found. */
export function* jsonPiecesOf(body: Buffer, encoding: string, budget: RequestBudget): Steps<NumberedText[]> {
  const all = isPlainLines(body, encoding) ? linesInSlices(body) : piecesOfWhole(yield* decodeInSteps(body, encoding));
  const pieces: NumberedText[] = [];
  for (const piece of all) {
    if (piece.text !== "" && /\S/.test(piece.text)) {
      budget.count();
      pieces.push(piece);
    }
    if (piece.line % LINES_IN_A_STEP === 0 || piece.text.length > SLICE_BYTES) yield;
  }
  return pieces;
}

function piecesOfWhole(text: string): Iterable<Piece> {
  return piecesOf(text, layoutOf(text.slice(0, LAYOUT_CHARACTERS)));
}

/** Whether a body is JSON Lines in valid UTF-8 with no byte-order mark, as nearly all are. */
function isPlainLines(body: Buffer, encoding: string): boolean {
  if (encoding !== "utf-8" || detectEncoding(body) !== undefined || !isUtf8(body)) return false;
  return layoutOf(body.toString("utf8", 0, 4 * LAYOUT_CHARACTERS).slice(0, LAYOUT_CHARACTERS)) === "lines";
}

function* linesInSlices(body: Buffer): Generator<NumberedText> {
  let line = 0;
  for (let start = 0; start < body.length; ) {
    const end = body.indexOf(NEWLINE, start + SLICE_BYTES) + 1 || body.length;
    for (const { text } of piecesOf(body.toString("utf8", start, end), "lines")) yield { text, line: ++line };
    start = end;
  }
}
