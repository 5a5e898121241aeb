import { MASK, parseJson, stringifyJson } from "@logferry/logging/internal";
import { isObject } from "../values/json.js";
import type { Finder, Place } from "./finders.js";

// A rule's key matches the end of a path. With no bound, a long key would be copied for each member below it.
const PATH_CHARACTERS = 1000;

/** What one rule masks. */
export interface Mask {
  readonly id: string;
  readonly finders: readonly Finder[];
  hidesKey(path: string): boolean;
}

/** Applies some masks to one record. All search the original text, so that none finds a secret in another's mark. */
export class Masker {
  /** The ids of the masks that have changed something. */
  readonly used = new Set<string>();
  readonly #masks: readonly Mask[];
  #changes = 0;

  constructor(masks: readonly Mask[]) {
    this.#masks = masks;
  }

  text(text: string): string {
    const places: Place[] = [];
    for (const { id, finders } of this.#masks) {
      for (const find of finders) {
        for (const place of find(text)) {
          if (place[0] === place[1]) continue;
          places.push(place);
          this.#note(id);
        }
      }
    }
    return places.length === 0 ? text : replacePlaces(text, places);
  }

  /** Attributes as JSON text. If nothing in them is masked, they stay the very same text. */
  attributes(json: string): string {
    return this.#inJson(json, (attributes) => this.#value(attributes, ""));
  }

  /** The same for the rest of a span or a point, of which only what a sender writes freely is searched. */
  detail(json: string): string {
    return this.#inJson(json, (detail) => this.#detail(detail));
  }

  #inJson(json: string, mask: (value: unknown) => unknown): string {
    const changesBefore = this.#changes;
    const masked = mask(parseJson(json));
    return this.#changes === changesBefore ? json : stringifyJson(masked);
  }

  #value(value: unknown, path: string): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#value(item, path));
    if (isObject(value)) return this.#members(value, path);
    if (value === null || typeof value === "boolean") return value;
    const text = String(value);
    const masked = this.text(text);
    return masked === text ? value : masked;
  }

  #members(object: Record<string, unknown>, path: string): Record<string, unknown> {
    const members = new Map<string, unknown>();
    for (const [key, value] of Object.entries(object)) {
      const below = `${path}.${key}`.slice(-PATH_CHARACTERS);
      const hiding = this.#masks.find((mask) => mask.hidesKey(below));
      if (hiding) this.#note(hiding.id);
      // A key can be a secret too, and two that are masked must not become one.
      const name = this.text(key);
      members.set(members.has(name) ? `${name} ${members.size}` : name, hiding ? MASK : this.#value(value, below));
    }
    return Object.fromEntries(members);
  }

  #detail(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#detail(item));
    if (!isObject(value)) return value;
    const members = Object.entries(value).map(([key, member]) => {
      const isFree = key.endsWith("attributes") || key === "name" || key === "status_message";
      return [key, isFree ? this.#value(member, "") : this.#detail(member)];
    });
    return Object.fromEntries(members);
  }

  #note(id: string): void {
    this.used.add(id);
    this.#changes++;
  }
}

/** Places that touch or overlap become one mark. */
function replacePlaces(text: string, places: Place[]): string {
  let result = "";
  let copied = -1;
  for (const [start, end] of places.sort((a, b) => a[0] - b[0])) {
    if (start > copied) result += text.slice(Math.max(copied, 0), start) + MASK;
    copied = Math.max(copied, end);
  }
  return result + text.slice(copied);
}
