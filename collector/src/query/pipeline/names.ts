import type { Scanner, Text } from "../language/scanner.js";
import { FIELD } from "../language/term.js";

const COMMA = /,/y;

/** Returns a regular expression that matches a keyword, ignoring case. */
export function keyword(words: string): RegExp {
  return new RegExp(String.raw`(?:${words})(?![\p{L}\p{N}_.-])`, "iuy");
}

/** Reads the name of a field or a column, bare or quoted. */
export function readName(scanner: Scanner): Text {
  scanner.skipSpace();
  scanner.countToken();
  const name = scanner.takeText(FIELD);
  if (!name || name.starred) throw scanner.error("The name of a field is missing here.", name?.at);
  return name;
}

/** Reads a name if `end` directly follows it, and otherwise consumes nothing. */
export function readNameBefore(scanner: Scanner, end: RegExp, bare: RegExp): Text | undefined {
  return scanner.attempt(() => {
    scanner.skipSpace();
    const name = scanner.takeText(bare);
    return name && scanner.lookingAt(end) ? name : undefined;
  });
}

/** Reads `as` and a name, if those come next. */
export function readAlias(scanner: Scanner): Text | undefined {
  return scanner.takeNext(keyword("as")) ? readName(scanner) : undefined;
}

/** Reads a comma-separated list of one or more items. */
export function readList<Item>(scanner: Scanner, read: () => Item): Item[] {
  const items = [read()];
  while (scanner.takeNext(COMMA)) items.push(read());
  return items;
}

/** Like {@link readList}, but the list may be in parentheses. */
export function readEnclosedList<Item>(scanner: Scanner, read: () => Item): Item[] {
  const isEnclosed = scanner.takeNext(/\(/y);
  const items = readList(scanner, read);
  if (isEnclosed) scanner.expect(/\)/y, "A comma or a closing parenthesis is missing here.");
  return items;
}

/** Throws if two columns of a stage have the same name. */
export function assertDistinct(names: readonly Pick<Text, "text" | "at">[], scanner: Scanner): void {
  const duplicate = names.find(({ text }, index) => names.findIndex((other) => other.text === text) < index);
  if (duplicate)
    throw scanner.error(`Two columns are named ${duplicate.text}. Give one another name, with "as".`, duplicate.at);
}
