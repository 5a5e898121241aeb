import { LIMITS } from "../../limits/limits.js";
import { isObject } from "../../values/json.js";

// A character takes at most six bytes in JSON, so this is within the limit of a resource.
const MAX_CHARACTERS = 8 * 1024;

/** Whether the collector is sure to accept a value as a resource. A rejected one would fail all its records. */
export function isValidResource(value: unknown): value is Record<string, unknown> {
  if (!isObject(value) || Object.keys(value).length === 0) return false;
  const parts = Object.entries(value).flat(2);
  if (parts.some((part) => typeof part === "object" && part !== null)) return false;
  return parts.join('":"').length <= MAX_CHARACTERS && String(value["service.name"]).length <= LIMITS.nameCharacters;
}
