import type { Micros } from "./micros.js";
import { SPELLINGS, type TimeParts, timeOf } from "./spellings.js";
import { Zone } from "./zone.js";

const SEARCHED_CHARACTERS = 120;
const MAX_TIME_CHARACTERS = 200;
const ANY_EPOCH = String.raw`(?<epoch>\d{1,19}(?:\.\d+)?)`;
// In a line of text, a number is a time only if it comes first and is of this century.
const LEADING_EPOCH = /^\[?(?<epoch>1\d{9}(?:\.\d+|\d{3}|\d{6}|\d{9})?)\]?(?=[\s|])/;

/** A time in a line, and the text on either side of it. */
export interface FoundTime {
  readonly time: Micros;
  readonly before: string;
  readonly after: string;
}

/** Reads times in every known spelling. Its methods throw an `AmbiguousDate` where they would have to guess. */
export class TimeReader {
  static readonly utc = new TimeReader(Zone.utc);
  readonly zone: Zone;
  readonly format: string | undefined;
  readonly #whole: RegExp[];
  readonly #inLine: RegExp[];

  /** `zone` is that of times without an offset. `format` comes from `timeFormatType`, and is tried first. */
  constructor(zone: Zone, format?: string) {
    const patterns = format === undefined ? SPELLINGS : [format, ...SPELLINGS];
    this.zone = zone;
    this.format = format;
    this.#whole = [...patterns, ANY_EPOCH].map((pattern) => new RegExp(`^${pattern}$`, "i"));
    this.#inLine = [
      ...patterns.map((pattern) => new RegExp(String.raw`(?<![^\s|])\[?${pattern}(?!\d)\]?`, "i")),
      LEADING_EPOCH,
    ];
  }

  /** Reads text that is a time and nothing else. */
  parse(text: string): Micros | undefined {
    if (text.trim().length > MAX_TIME_CHARACTERS) return undefined;
    const trimmed = withPlainSpaces(text.trim());
    for (const pattern of this.#whole) {
      const parts = pattern.exec(trimmed)?.groups;
      if (parts) return timeOf(parts, this.zone);
    }
    return undefined;
  }

  /** Finds the first time of day with a date near the start of a line. */
  find(line: string): FoundTime | undefined {
    const start = withPlainSpaces(line.slice(0, SEARCHED_CHARACTERS));
    let best: RegExpExecArray | undefined;
    for (const pattern of this.#inLine) {
      const match = pattern.exec(start);
      const parts: TimeParts = match?.groups ?? {};
      if (!match || (parts.hour ?? parts.epoch) === undefined) continue;
      // An ambiguous date stops the reading, which one that is merely quoted in a message must not do.
      if (parts.first !== undefined && start.slice(0, match.index).trim().includes(" ")) continue;
      if (!best || match.index < best.index) best = match;
      if (best.index === 0) break;
    }
    const time = best?.groups && timeOf(best.groups, this.zone);
    if (!best || time === undefined) return undefined;
    return { time, before: line.slice(0, best.index), after: line.slice(best.index + best[0].length) };
  }
}

function withPlainSpaces(text: string): string {
  return text.replace(/[\u00a0\u202f]/g, " ");
}
