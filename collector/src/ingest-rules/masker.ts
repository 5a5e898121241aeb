import { MASK, parseJson, stringifyJson } from "@logferry/logging/internal";
import { isObject } from "../values/json.js";
import type { Finder, TextRange } from "./finders.js";

// Keys are matched against the end of a path. Truncating paths avoids copying a long key for each member below it.
const PATH_CHARACTERS = 1000;

/** What one rule masks. */
export interface Mask {
  readonly id: string;
  readonly finders: readonly Finder[];
  hidesKey(path: string): boolean;
}

/** Applies masks to one record. Each mask searches the original text, so none can match another's `[Redacted]`. */
export class Masker {
  /** The ids of the masks that have changed something. */
  readonly used = new Set<string>();
  readonly #masks: readonly Mask[];
  #changes = 0;

  constructor(masks: readonly Mask[]) {
    this.#masks = masks;
  }

  text(text: string): string {
    const ranges: TextRange[] = [];
    for (const { id, finders } of this.#masks) {
      for (const find of finders) {
        for (const range of find(text)) {
          if (range[0] === range[1]) continue;
          ranges.push(range);
          this.#recordUse(id);
        }
      }
    }
    return ranges.length === 0 ? text : maskRanges(text, ranges);
  }

  /** Masks attributes that are given as JSON text. If nothing is masked, the text is returned unchanged. */
  attributes(json: string): string {
    return this.#inJson(json, (attributes) => this.#value(attributes, ""));
  }

  /** Masks the `detail` JSON of a span or a metric point. Only its free-text members are searched. */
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
      if (hiding) this.#recordUse(hiding.id);
      // A key can be a secret too. Two keys that are masked to the same text must stay distinct.
      const name = this.text(key);
      members.set(members.has(name) ? `${name} ${members.size}` : name, hiding ? MASK : this.#value(value, below));
    }
    return Object.fromEntries(members);
  }

  #detail(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#detail(item));
    if (!isObject(value)) return value;
    const members = Object.entries(value).map(([key, member]) => {
      const isFreeText = key.endsWith("attributes") || key === "name" || key === "status_message";
      return [key, isFreeText ? this.#value(member, "") : this.#detail(member)];
    });
    return Object.fromEntries(members);
  }

  #recordUse(id: string): void {
    this.used.add(id);
    this.#changes++;
  }
}

/** Replaces each range with the mask. Ranges that touch or overlap are merged. */
function maskRanges(text: string, ranges: TextRange[]): string {
  let result = "";
  let copied = -1;
  for (const [start, end] of ranges.sort((a, b) => a[0] - b[0])) {
    if (start > copied) result += text.slice(Math.max(copied, 0), start) + MASK;
    copied = Math.max(copied, end);
  }
  return result + text.slice(copied);
}
