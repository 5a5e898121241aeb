import type { Scanner, Text } from "./scanner.js";

/** The name of a field, as it can be written without quotes. */
export const FIELD = /[\p{L}_@$][\p{L}\p{N}_@$./-]*/uy;

// The colon in a URL such as http://host is not an operator. A tilde is an operator only before a quote.
const OPERATOR = /!=|<=|>=|[=<>]|:(?!\/\/)|!?~(?=")/y;
const SPACED_OPERATOR = /\s*(?:!=|<=|>=|==?|[<>]|!?~(?=\s*"))\s*/y;
const LONE_OPERATOR = /(?:!=|[<>]=?|=)(?:\s|$)/y;
const ANY_FIELD = /\*(?=(?:!?=|:(?!\/\/))[^\s()])/y;
const BARE = /[^\s()"]+/y;
const BARE_IN_STAGE = /[^\s()"|]+/y;

/** A field, an operator and a value. A word or a phrase on its own searches the message. */
export interface Term {
  /** A star that is not quoted stands for any field. */
  readonly field: Text;
  readonly operator: string;
  readonly value: Text;
  /** Whether it is a word or a phrase alone. */
  readonly isWord: boolean;
}

/** Parses a word, a phrase or a comparison. With `allowsSpaces`, the operator may have spaces around it. */
export function readTerm(scanner: Scanner, allowsSpaces = false): Term {
  const { at } = scanner;
  scanner.countToken();
  const field = takeField(scanner);
  const spaced = field && allowsSpaces ? scanner.take(SPACED_OPERATOR)?.trim().replace("==", "=") : undefined;
  const operator = spaced ?? (field && scanner.take(OPERATOR));
  if (field && operator) return { field, operator, value: takeValue(scanner, operator), isWord: false };

  scanner.at = at;
  if (scanner.lookingAt(LONE_OPERATOR))
    throw scanner.error("An operator must touch its field and its value, as in status>=500.");
  const messageOperator = scanner.take(/!?~(?=")/y) ?? ":";
  return {
    field: plainText("message", at),
    operator: messageOperator,
    value: takeValue(scanner, messageOperator),
    isWord: messageOperator === ":",
  };
}

function takeField(scanner: Scanner): Text | undefined {
  const { at } = scanner;
  return scanner.take(ANY_FIELD) ? plainText("*", at) : scanner.takeText(FIELD);
}

function takeValue(scanner: Scanner, operator: string): Text {
  const { at } = scanner;
  // Backslashes in a regular expression are not unescaped.
  if (operator.endsWith("~")) return { ...plainText(scanner.takeQuoted() ?? "", at), quoted: true };
  const value = scanner.takeText(scanner.isPipeline ? BARE_IN_STAGE : BARE);
  if (value) return value;
  throw scanner.error(`A value must follow ${operator} with no space. To search for the text itself, quote it.`);
}

function plainText(text: string, at: number): Text {
  return { text, quoted: false, starred: false, at };
}
