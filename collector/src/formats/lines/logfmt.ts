import { parseJson } from "@logferry/logging/internal";
import type { LineFormat } from "../format.js";
import { readObject } from "../json/json.js";
import { valueIfJson } from "../json/parse.js";
import { addValue } from "../repeated.js";

const START = /^\s*[\w.@/#-]+=/;
const PAIR = /\s*([\w.@/#-]+)(?:=("(?:[^"\\]|\\.)*"|[^\s"]\S*|))?(?=\s|$)/y;
// Some writers do not quote a message of several words. Quoted strings are matched only to skip over them.
const BARE_MESSAGE = /"(?:[^"\\]|\\.)*"?|(?<=(?:^|\s)(?:msg|message)=)([^\s"]\S*(?: (?![\w.@/#-]{1,100}=)\S+)+)/g;
// Only a number that prints as it was written, so that 007 and 1.10 stay text.
const EXACT = /^(?:true|false|-?(?:0|[1-9]\d{0,18})|-?(?:0|[1-9]\d{0,6})\.\d{0,7}[1-9])$/;

/** A line of `key=value` pairs, such as `level=info msg="it works"`. */
export const logfmt: LineFormat = {
  name: "logfmt",
  isClosed: true,
  shape: START,
  read(line, context) {
    const found = START.test(line) ? readPairs(line.trim().replace(BARE_MESSAGE, quoteMessage)) : undefined;
    // A sentence that starts with one pair is not logfmt.
    if (!found || found.pairs <= found.flags || (found.pairs === 1 && !("msg" in found.fields))) return undefined;
    return readObject(found.fields, () => line.trim(), context);
  },
};

/** Parses text that consists only of `key=value` pairs and flags, which are keys with no value. */
export function readPairs(text: string): { fields: Record<string, unknown>; pairs: number; flags: number } | undefined {
  const found = { fields: Object.create(null), pairs: 0, flags: 0 };
  for (PAIR.lastIndex = 0; PAIR.lastIndex < text.length; ) {
    const [, key, value] = PAIR.exec(text) ?? [];
    if (key === undefined) return undefined;
    if (value === undefined) found.flags++;
    else found.pairs++;
    addValue(found.fields, key, value === undefined ? true : readValue(value));
  }
  return found;
}

/** Converts text to a number or a boolean if it prints back exactly. Otherwise returns the text. */
export function typedValue(text: string): unknown {
  return EXACT.test(text) ? parseJson(text) : text;
}

function quoteMessage(found: string, words: string | undefined): string {
  return words === undefined ? found : JSON.stringify(words);
}

function readValue(text: string): unknown {
  return text.startsWith('"') ? (valueIfJson(text) ?? text.slice(1, -1)) : typedValue(text);
}
