// Makes a tool's answer small, and keeps what senders wrote apart from what the collector says. All of the former is
// within `untrusted_data`, as JSON, so no log text can close its own quotes and pass for the tool's words.
import { stringifyJson } from "@logferry/logging/internal";
import { LIMITS } from "../limits/limits.js";
import { isObject } from "../values/json.js";
import { cutText } from "../values/text.js";

const TEXT_LENGTH = 500;
const STACK_LENGTH = 3000;
const MAX_MEMBERS = 40;
const ITEM_LENGTH = 6000;
// Room for the answer's own keys and its note.
const FRAME_LENGTH = 2000;
// These are invisible to whoever checks what an agent was shown.
const INVISIBLE = /[\p{Cf}\u007f-\u009f\u2028\u2029]/gu;

/** What a tool has found. */
export interface Findings {
  /** What comes from the logs. Lists that are too long lose their ends. */
  readonly lists: Readonly<Record<string, readonly unknown[]>>;
  /** The collector's own figures about them. */
  readonly facts?: Readonly<Record<string, unknown>>;
  /** Where the next page begins. It is given only if the lists are whole. */
  readonly cursor?: string | null;
}

/** The text of an answer, of at most `LIMITS.mcpResultCharacters`. */
export function answerOf({ lists, facts, cursor }: Findings): string {
  const entries = Object.entries(lists);
  const data: Record<string, unknown[]> = {};
  let room = LIMITS.mcpResultCharacters - FRAME_LENGTH;
  let leftOut = 0;
  for (const [index, [name, items]] of entries.entries()) {
    const { kept, length } = fitting(items, room / (entries.length - index));
    data[name] = kept;
    room -= length;
    leftOut += items.length - kept.length;
  }
  const rest =
    leftOut > 0
      ? { truncated: true, note: `${leftOut} more did not fit. Narrow the query or the range, or lower the limit.` }
      : { next_cursor: cursor ?? undefined };
  return jsonOf({ ...facts, ...rest, untrusted_data: data });
}

function fitting(items: readonly unknown[], room: number): { kept: unknown[]; length: number } {
  const kept: unknown[] = [];
  let length = 0;
  for (const item of items) {
    let small = compact(item, "");
    // An escape takes up to twelve characters for two, so a sixth always fits.
    if (jsonOf(small).length > ITEM_LENGTH) small = { start_of_json: cutText(stringifyJson(small), ITEM_LENGTH / 6) };
    const size = jsonOf(small).length + 1;
    if (length + size > room) break;
    kept.push(small);
    length += size;
  }
  return { kept, length };
}

/** Cuts long texts and lists, and leaves out members that are null. */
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
