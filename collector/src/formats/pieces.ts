/** A line, or an item of a JSON document. */
export interface Piece {
  readonly text: string;
  /** Its line, or its place among a document's items, from 1. */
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

/** The layout that the start of a text shows. */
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

/** Finds where the items of an array, or objects that follow one another, begin and end. It does not check them. */
function* itemsOf(text: string): Generator<Piece> {
  const between = /[\s,[\]]*/y;
  for (let index = 0, line = 1; ; line++) {
    between.lastIndex = index;
    const start = index + (between.exec(text)?.[0].length ?? 0);
    if (start === text.length) return;
    const end = endOfItem(text, start);
    index = end ?? text.length;
    yield { text: text.slice(start, index), line, start, end: index, whole: end !== undefined };
  }
}

function endOfItem(text: string, start: number): number | undefined {
  if (/^(?:\/\/|#|```)/.test(text.slice(start, start + 3))) {
    const length = text.slice(start).search(/[\r\n]/);
    return length < 0 ? undefined : start + length;
  }
  let depth = 0;
  let inString = false;
  for (let index = start; index < text.length; index++) {
    const character = text[index];
    if (inString) {
      if (character === "\\") index++;
      // No string holds a line break, so one ends a string that lacks its quote, and spares the items after it.
      else inString = character !== '"' && character !== "\n";
    } else if (character === '"') inString = true;
    else if (depth === 0 && (character === "," || character === "]")) return index;
    else if (character === "{" || character === "[") depth++;
    else if ((character === "}" || character === "]") && --depth <= 0) return index + 1;
  }
  return undefined;
}
