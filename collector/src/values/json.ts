import { stringifyJson } from "@logferry/logging/internal";
import { isObject } from "@logferry/logging/portable";

const EXCERPT_CHARACTERS = 60;

export { isObject };

/** Returns an object's own member, or undefined if there is none or `owner` is not an object. */
export function memberOf(owner: unknown, key: string): unknown {
  return isObject(owner) && Object.hasOwn(owner, key) ? owner[key] : undefined;
}

/** Formats a value for an error message: as JSON, truncated. */
export function excerpt(value: unknown): string {
  const text = stringifyJson(startOf(value, { left: EXCERPT_CHARACTERS })) ?? "nothing";
  return text.length > EXCERPT_CHARACTERS ? `${text.slice(0, EXCERPT_CHARACTERS).toWellFormed()}…` : text;
}

/** Copies only as much of a value as an excerpt can show. Printing all of a deep one would overflow the stack. */
function startOf(value: unknown, room: { left: number }): unknown {
  // Each value takes at least one character.
  if (room.left-- < 0) return null;
  if (typeof value === "string") return value.slice(0, EXCERPT_CHARACTERS);
  if (Array.isArray(value)) return value.slice(0, EXCERPT_CHARACTERS).map((item) => startOf(item, room));
  if (!isObject(value)) return value;
  const keys = Object.keys(value).slice(0, EXCERPT_CHARACTERS);
  return Object.fromEntries(keys.map((key) => [key, startOf(value[key], room)]));
}

/** A scalar value, and the dotted path that leads to it. */
export interface Leaf {
  readonly path: string;
  readonly value: unknown;
}

/** The leaves of an object at any depth. The items of an array have the array's path. */
export function leavesIn(object: Record<string, unknown>): Leaf[] {
  const leaves: Leaf[] = [];
  const add = (path: string, value: unknown) => {
    if (Array.isArray(value)) for (const item of value) add(path, item);
    else if (isObject(value)) for (const [key, member] of Object.entries(value)) add(`${path}.${key}`, member);
    else leaves.push({ path, value });
  };
  for (const [key, value] of Object.entries(object)) add(key, value);
  return leaves;
}
