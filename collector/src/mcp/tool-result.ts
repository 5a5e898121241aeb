// Formats a tool's result: limits its size, and separates what senders wrote from what the collector says. Senders'
// text appears only as JSON inside `untrusted_data`, so it cannot escape its quotes and pose as the tool's own words.
import { stringifyJson } from "@logferry/logging/internal";
import { LIMITS } from "../limits/limits.js";
import { isObject } from "../values/json.js";
import { cutText } from "../values/text.js";

const TEXT_LENGTH = 500;
const STACK_LENGTH = 3000;
const MAX_MEMBERS = 40;
const ITEM_LENGTH = 6000;
// Reserved for the result's own keys and its note.
const ENVELOPE_LENGTH = 2000;
// These characters are escaped, because a person who reviews what an agent saw could not see them.
const INVISIBLE = /[\p{Cf}\u007f-\u009f\u2028\u2029]/gu;

/** A tool's result, before it is formatted. */
export interface ToolResult {
  /** Untrusted data from the logs. Lists that are too long are truncated. */
  readonly lists: Readonly<Record<string, readonly unknown[]>>;
  /** Trusted values that the collector computed, such as totals. */
  readonly metadata?: Readonly<Record<string, unknown>>;
  /** The cursor of the next page. It is omitted if a list was truncated. */
  readonly cursor?: string | null;
}

/** Formats a result as JSON of at most `LIMITS.mcpResultCharacters`. */
export function formatResult({ lists, metadata, cursor }: ToolResult): string {
  const entries = Object.entries(lists);
  const data: Record<string, unknown[]> = {};
  let room = LIMITS.mcpResultCharacters - ENVELOPE_LENGTH;
  let leftOut = 0;
  for (const [index, [name, items]] of entries.entries()) {
    const { kept, length } = takeWhatFits(items, room / (entries.length - index));
    data[name] = kept;
    room -= length;
    leftOut += items.length - kept.length;
  }
  const rest =
    leftOut > 0
      ? { truncated: true, note: `${leftOut} more did not fit. Narrow the query or the range, or lower the limit.` }
      : { next_cursor: cursor ?? undefined };
  return jsonOf({ ...metadata, ...rest, untrusted_data: data });
}

function takeWhatFits(items: readonly unknown[], room: number): { kept: unknown[]; length: number } {
  const kept: unknown[] = [];
  let length = 0;
  for (const item of items) {
    let small = compact(item, "");
    // Escaping makes text at most six times as long, so a sixth of the limit always fits.
    if (jsonOf(small).length > ITEM_LENGTH) small = { start_of_json: cutText(stringifyJson(small), ITEM_LENGTH / 6) };
    const size = jsonOf(small).length + 1;
    if (length + size > room) break;
    kept.push(small);
    length += size;
  }
  return { kept, length };
}

/** Truncates long strings, arrays and objects, and omits members that are null. */
function compact(value: unknown, key: string): unknown {
  if (typeof value === "string") return cutText(value, /stack/.test(key) ? STACK_LENGTH : TEXT_LENGTH);
  if (Array.isArray(value)) {
    const items = value.slice(0, MAX_MEMBERS).map((item) => compact(item, key));
    return value.length > MAX_MEMBERS ? [...items, "…"] : items;
  }
  if (!isObject(value)) return value;
  const members = Object.entries(value).filter(([, member]) => member !== null && member !== undefined);
  const kept = members.slice(0, MAX_MEMBERS).map(([name, member]) => [cutText(name, 200), compact(member, name)]);
  return Object.fromEntries(members.length > MAX_MEMBERS ? [...kept, ["…", "…"]] : kept);
}

function jsonOf(value: unknown): string {
  const escapeUnit = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return stringifyJson(value).replace(INVISIBLE, (character) => character.split("").map(escapeUnit).join(""));
}
