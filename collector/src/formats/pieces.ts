import { endOfContainer, endOfString, type WalkOptions } from "../values/json-walker.js";

/** A line, or an item of a JSON document. */
export interface Piece {
  readonly text: string;
  /** Its line number, or its item number in a document, from 1. */
  readonly line: number;
  /** Where it starts in the text. */
  readonly start: number;
  /** Where the next piece starts. */
  readonly end: number;
  /** False if the text ends before the piece does. */
  readonly whole: boolean;
}

/** How a text divides into pieces. */
export type Layout = "lines" | "lines ending in CR" | "json document";

// An array of objects, or an object that is spread over several lines. Comments may come first.
const DOCUMENT = /^(?:(?:\/\/|#|```).*\r?\n)*\s*(?:\[\s*(?:\{\s*["}]|\]\s*$)|\{[ \t]*\r?\n\s*")/;
const ITEM_START = /[{"]|(?:true|false|null|[-+.\deE]{1,40})\s{0,80}[,\]]/y;
const LINE_BREAK = /[\r\n]/g;
// No valid string holds a line feed, so an item that lacks a quote need not spoil the items after it.
const FORGIVING: WalkOptions = { lineFeedEndsString: true };

/** Detects the layout from the start of a text. */
export function layoutOf(start: string): Layout {
  if (DOCUMENT.test(start)) return "json document";
  return !start.includes("\n") && /\r./.test(start) ? "lines ending in CR" : "lines";
}

/** Cuts a text into pieces. It may start at any piece of a longer text. */
export function piecesOf(text: string, layout: Layout): Generator<Piece> {
  return layout === "json document" ? itemsOf(text) : linesOf(text, layout === "lines" ? "\n" : "\r");
}

function* linesOf(text: string, terminator: string): Generator<Piece> {
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf(terminator, start);
    const stop = found < 0 ? text.length : found;
    const end = Math.min(stop + 1, text.length);
    yield {
      text: text.slice(start, text[stop - 1] === "\r" && stop > start ? stop - 1 : stop),
      line,
      start,
      end,
      whole: found >= 0,
    };
    start = end;
  }
}

/**
 * Splits an array into its items, or a sequence of objects into objects, without validating them. Any other text
 * between them, such as a comment or a stack trace, is split into lines.
 */
function* itemsOf(text: string): Generator<Piece> {
  for (let index = 0, line = 1; ; line++) {
    let start = index;
    while (start < text.length && isBetweenItems(text, start)) start++;
    if (start === text.length) return;

    ITEM_START.lastIndex = start;
    const isItem = ITEM_START.test(text);
    // Indentation shows that a line of text belongs to the one before it.
    while (!isItem && start > index && /[ \t]/.test(text.charAt(start - 1))) start--;
    const end = isItem ? endOfItem(text, start) : endOfLine(text, start);
    index = end ?? text.length;
    yield { text: text.slice(start, index), line, start, end: index, whole: end !== undefined };
  }
}

function isBetweenItems(text: string, index: number): boolean {
  if (text[index] !== "[") return /[\s,\]]/.test(text.charAt(index));
  // A bracket before a word or a number begins a line such as "[INFO] started".
  return !/\w/.test(text.charAt(index + 1));
}

function endOfLine(text: string, start: number): number | undefined {
  LINE_BREAK.lastIndex = start;
  return LINE_BREAK.exec(text)?.index;
}

/** An object or an array ends at its closing bracket. Any other item runs up to the next comma or bracket. */
function endOfItem(text: string, start: number): number | undefined {
  for (let index = start; index < text.length; ) {
    const character = text[index];
    if (character === "{" || character === "[") return endOfContainer(text, index, FORGIVING);
    if (character === "," || character === "]") return index;
    if (character === "}") return index + 1;
    index = character === '"' ? (endOfString(text, index, FORGIVING) ?? text.length) : index + 1;
  }
  return undefined;
}
