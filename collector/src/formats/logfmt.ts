import { parseJson } from "@logferry/logging/internal";
import { type ReadOptions, readFields } from "./json-record.js";
import type { ParsedRecord } from "./parsed-record.js";
import { addValue } from "./repeated.js";

const PAIR = /\s*([\w.@/-]+)(?:=("(?:[^"\\]|\\.)*"|[^\s"]\S*|))?(?=\s|$)/y;
// Only a number that prints as it was written, so that 007 and 1.10 stay text.
const EXACT = /^(?:true|false|-?(?:0|[1-9]\d{0,18})|-?(?:0|[1-9]\d{0,6})\.\d{0,7}[1-9])$/;

/** Reads a line of `key=value` pairs, such as `level=info msg="it works"`. */
export function readLogfmt(line: string, options: ReadOptions): ParsedRecord | undefined {
  const text = line.trim();
  if (!/^[\w.@/-]+=/.test(text)) return undefined;
  const fields: Record<string, unknown> = Object.create(null);
  let [pairs, flags] = [0, 0];
  for (PAIR.lastIndex = 0; PAIR.lastIndex < text.length; ) {
    const [, key, value] = PAIR.exec(text) ?? [];
    if (key === undefined) return undefined;
    if (value === undefined) flags++;
    else pairs++;
    addValue(fields, key, value === undefined ? true : readValue(value));
  }
  // A sentence that starts with one pair is not logfmt.
  return pairs > flags && (pairs > 1 || "msg" in fields) ? readFields(fields, options) : undefined;
}

function readValue(text: string): unknown {
  if (!text.startsWith('"')) return EXACT.test(text) ? parseJson(text) : text;
  try {
    return JSON.parse(text);
  } catch {
    return text.slice(1, -1);
  }
}
