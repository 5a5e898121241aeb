import type { Scanner, Text } from "../language/scanner.js";
import { FIELD } from "../language/term.js";

const COMMA = /,/y;

/** A pattern for a word of the language, in any letter case. */
export function keyword(words: string): RegExp {
  return new RegExp(String.raw`(?:${words})(?![\p{L}\p{N}_.-])`, "iuy");
}

/** Reads the name of a field or a column, bare or quoted. */
export function readName(scanner: Scanner): Text {
  scanner.skipSpace();
  scanner.countPart();
  const name = scanner.takeText(FIELD);
  if (!name || name.starred) throw scanner.mistake("The name of a field is missing here.", name?.at);
  return name;
}

/** Reads a name if nothing else stands before a pattern. */
export function readNameBefore(scanner: Scanner, end: RegExp, bare: RegExp): Text | undefined {
  return scanner.attempt(() => {
    scanner.skipSpace();
    const name = scanner.takeText(bare);
    return name && scanner.sees(end) ? name : undefined;
  });
}

/** Reads `as` and a name, if those come next. */
export function readAlias(scanner: Scanner): Text | undefined {
  return scanner.takeNext(keyword("as")) ? readName(scanner) : undefined;
}

/** Reads one or more things, with commas between. */
export function readList<Item>(scanner: Scanner, read: () => Item): Item[] {
  const items = [read()];
  while (scanner.takeNext(COMMA)) items.push(read());
  return items;
}

/** The same, but the list may stand in parentheses. */
export function readEnclosedList<Item>(scanner: Scanner, read: () => Item): Item[] {
  const isEnclosed = scanner.takeNext(/\(/y);
  const items = readList(scanner, read);
  if (isEnclosed) scanner.expect(/\)/y, "A comma or a closing parenthesis is missing here.");
  return items;
}

/** Throws if two columns of a stage have one name. */
export function demandDistinct(names: readonly Pick<Text, "text" | "at">[], scanner: Scanner): void {
  const twice = names.find(({ text }, index) => names.findIndex((other) => other.text === text) < index);
  if (twice) throw scanner.mistake(`Two columns are named ${twice.text}. Give one another name, with "as".`, twice.at);
}
