import { anyOf } from "../values/patterns.js";
import { AmbiguousTime } from "./ambiguous-time.js";
import { DateOrder } from "./date-order.js";
import { KNOWN_FORMATS, parseIso, type TimeParts, timeOf } from "./known-formats.js";
import { normaliseLocaleTime } from "./locales.js";
import { type Micros, now, SECOND } from "./micros.js";
import { correctedEndOf, SHORT_OFFSET } from "./overlong-match.js";
import { orderOfFormat } from "./time-format.js";
import { Zone } from "./zone.js";
import { mayBeWord, ZONE_NAME } from "./zone-names.js";

const SEARCHED_CHARACTERS = 120;
const MAX_TIME_CHARACTERS = 200;
const ANY_EPOCH = String.raw`(?<epoch>\d{1,19}(?:\.\d+)?)`;
// In a line of text, a number is a time only if it comes first and is of this century.
const LEADING_EPOCH = /^\[?(?<epoch>1\d{9}(?:\.\d+|\d{3}|\d{6}|\d{9})?)\]?(?=[\s|,;]|: )/;
// Nothing may follow that could be an offset, a zone, or AM or PM.
const USUAL = new RegExp(
  String.raw`^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d):([0-5]\d)(?:[.,](\d{1,6}))?(Z)?(?=$|[ \t](?![+-]\d|[AaPp]\.?[Mm]\b|[Zz]\b|[Uu][Tt][Cc]|[Gg][Mm][Tt]|\(?${ZONE_NAME}))`,
);
// A fast pre-check: every format with a time of day matches this.
const ANY_CLOCK = /\d(?::\d\d?(?!\d)|\d[-.]\d\d[-.]\d\d|\d{3}:\d\d|\d:\d{4}|\d{5})/;
const ZONE_AFTER = new RegExp(String.raw`^(?: ?(${ZONE_NAME})\]?| \((${ZONE_NAME})\)|\[(${ZONE_NAME})\]\]?)`);
const ZONE_AT_END = new RegExp(String.raw`(?<=[\dMmZ]) ?[([]?(${ZONE_NAME})[)\]]?$`);

/** A time in a line, and the text on either side of it. */
export interface FoundTime {
  /** Undefined if it is ambiguous, and the reader is tolerant. */
  readonly time: Micros | undefined;
  readonly written: string;
  readonly before: string;
  readonly after: string;
  readonly hasYear: boolean;
}

/** The patterns of a reader, for text that is a time and for a time within a line. */
interface Patterns {
  readonly whole: readonly RegExp[];
  readonly inLine: readonly RegExp[];
  /** Matches wherever one of `inLine` does, so that a line with no time is ruled out by a single test. */
  readonly anyInLine: RegExp;
}

/** The settings of a derived reader, such as a tolerant one. */
interface ReaderSettings {
  readonly patterns?: Patterns;
  readonly order?: DateOrder | undefined;
  readonly isTolerant?: boolean;
  readonly isLimited?: boolean;
}

const USUAL_PATTERNS = compile(Object.values(KNOWN_FORMATS));

/** Parses times in every known format. Its methods throw an {@link AmbiguousTime} instead of guessing. */
export class TimeReader {
  static readonly utc = new TimeReader(Zone.utc);
  readonly zone: Zone;
  readonly format: string | undefined;
  readonly #settings: ReaderSettings & { patterns: Patterns };
  #tolerant: TimeReader | undefined;
  #inUtc: TimeReader | undefined;
  #lastMinute: { key: string; time: Micros | undefined } = { key: "", time: undefined };

  /** `zone` is that of times without an offset. `format` comes from `timeFormatType`, and is tried first. */
  constructor(zone: Zone, format?: string, settings: ReaderSettings = {}) {
    this.zone = zone;
    this.format = format;
    const patterns =
      settings.patterns ?? (format ? compile([format, ...Object.values(KNOWN_FORMATS)]) : USUAL_PATTERNS);
    this.#settings = { ...settings, patterns };
  }

  /** Whether the order of day and month is still undecided for its log. */
  get isOrderUndecided(): boolean {
    return this.#settings.order?.isUndecided ?? false;
  }

  /** A reader that returns no time for an ambiguous one, instead of throwing. It shares the inferred date order. */
  get tolerant(): TimeReader {
    this.#tolerant ??= new TimeReader(this.zone, this.format, { ...this.#settings, isTolerant: true });
    return this.#tolerant;
  }

  /** A reader for one log, which learns the order of day and month from the dates that it reads. */
  forOneLog(): TimeReader {
    const order = new DateOrder(this.format === undefined ? undefined : orderOfFormat(this.format));
    return new TimeReader(this.zone, this.format, { ...this.#settings, order });
  }

  /** A reader for a format whose times are in UTC without saying so. */
  inUtc(): TimeReader {
    this.#inUtc ??= new TimeReader(Zone.utc, this.format, this.#settings);
    return this.#inUtc;
  }

  /** A reader that knows only the named formats, ignores zone names, and does not check for overlong matches. */
  limitedTo(names: readonly (keyof typeof KNOWN_FORMATS)[]): TimeReader {
    const formats = names.map((name) => KNOWN_FORMATS[name]);
    const patterns = compile(this.format === undefined ? formats : [this.format, ...formats]);
    return new TimeReader(this.zone, this.format, { ...this.#settings, patterns, isLimited: true });
  }

  /** Reads text that is a time and nothing else. */
  parse(text: string): Micros | undefined {
    const usual = this.#usual(text);
    if (usual?.written === text) return usual.time;
    const trimmed = text.trim();
    if (trimmed.length > MAX_TIME_CHARACTERS) return undefined;
    const written = withPlainSpaces(trimmed);
    const parts = this.#partsOf(written);
    if (parts) return this.#timeOf(parts) ?? undefined;

    const named = this.#settings.isLimited ? null : ZONE_AT_END.exec(written);
    const rest = named && this.#partsOf(written.slice(0, named.index));
    return rest ? (this.#timeOf({ ...rest, zone: named[1] }) ?? undefined) : undefined;
  }

  /** Whether text looks like a time or a date, even an ambiguous one. A bare number does not. */
  recognises(text: string): boolean {
    const written = withPlainSpaces(text.trim().slice(0, MAX_TIME_CHARACTERS)).replace(ZONE_AT_END, "");
    const parts = this.#partsOf(written);
    return parts !== undefined && parts.epoch === undefined;
  }

  /** Finds the first time of day with a date near the start of a line. */
  find(line: string): FoundTime | undefined {
    const usual = this.#usual(line);
    if (usual) return usual;
    const start = withPlainSpaces(line.slice(0, SEARCHED_CHARACTERS));
    const longest = this.#firstMatch(start);
    const correctedEnd = longest && !this.#settings.isLimited && correctedEndOf(longest, this.zone);
    const match = correctedEnd ? this.#firstMatch(start.slice(0, correctedEnd)) : longest;
    const parts: TimeParts | undefined = match?.groups;
    if (!match || !parts) return undefined;
    const clockEnd = match.index + match[0].length;
    const named = match[0].endsWith("]") || parts.epoch ? undefined : this.#zoneAt(line, clockEnd);
    const time = this.#timeOf(named ? { ...parts, ...named.parts } : parts);
    if (time === undefined) return undefined;
    const end = clockEnd + (named?.length ?? 0);
    return {
      time: time ?? undefined,
      written: line.slice(match.index, end),
      before: line.slice(0, match.index),
      after: line.slice(end),
      hasYear: (parts.year ?? parts.third ?? parts.epoch) !== undefined,
    };
  }

  /** The fast path for most times: ISO 8601 at the start of the line, in the same minute as the previous time. */
  #usual(line: string): FoundTime | undefined {
    const match = this.format === undefined ? USUAL.exec(line) : null;
    if (!match) return undefined;
    const [written, minute = "", seconds, fraction = "", utc] = match;
    const key = utc ? `${minute}Z` : minute;
    if (key !== this.#lastMinute.key) this.#lastMinute = { key, time: parseIso(key, this.zone) };
    if (this.#lastMinute.time === undefined) return undefined;
    const time = this.#lastMinute.time + Number(seconds) * SECOND + Number(fraction.padEnd(6, "0"));
    return { time, written, before: "", after: line.slice(written.length), hasYear: true };
  }

  #partsOf(text: string): TimeParts | undefined {
    const parts = this.#matchedParts(text);
    const normalised = parts || this.#settings.isLimited ? undefined : normaliseLocaleTime(text);
    return normalised === undefined ? parts : this.#matchedParts(normalised);
  }

  #matchedParts(text: string): TimeParts | undefined {
    for (const pattern of this.#settings.patterns.whole) {
      const parts = pattern.exec(text)?.groups;
      if (parts) return parts;
    }
    return undefined;
  }

  #firstMatch(start: string): RegExpExecArray | undefined {
    const mayHaveClock = this.format !== undefined || ANY_CLOCK.test(start);
    if (!mayHaveClock || !this.#settings.patterns.anyInLine.test(start)) return undefined;
    let best: RegExpExecArray | undefined;
    for (const pattern of this.#settings.patterns.inLine) {
      const match = pattern.exec(start);
      const parts: TimeParts | undefined = match?.groups;
      if (!match || (parts?.hour ?? parts?.epoch) === undefined) continue;
      // An ambiguous date stops the whole file, so ignore one that is only quoted in a message.
      if (parts?.first !== undefined && start.slice(0, match.index).trim().includes(" ")) continue;
      if (!best || match.index < best.index) best = match;
      if (best.index === 0) break;
    }
    return best;
  }

  #zoneAt(line: string, index: number): { parts: TimeParts; length: number } | undefined {
    if (this.#settings.isLimited) return undefined;
    const after = line.slice(index, index + 60);
    const [offset] =
      (line.endsWith("GMT", index) || line.endsWith("UTC", index) ? SHORT_OFFSET.exec(after) : null) ?? [];
    if (offset) return { parts: { offset }, length: offset.length + Number(after[offset.length] === "]") };
    const match = ZONE_AFTER.exec(after);
    if (!match) return undefined;
    const name = match[1] ?? match[2] ?? match[3] ?? "";
    const { length } = match[0];
    const beginsSentence = /^ [a-z]/.test(line.slice(index + length)) && mayBeWord(name, this.zone, now());
    return beginsSentence ? undefined : { parts: { zone: name }, length };
  }

  /** Null stands for a time that is there, but is ambiguous. */
  #timeOf(parts: TimeParts): Micros | undefined | null {
    try {
      return timeOf(parts, this.zone, this.#settings.order);
    } catch (error) {
      if (error instanceof AmbiguousTime && this.#settings.isTolerant) return null;
      throw error;
    }
  }
}

function compile(formats: readonly string[]): Patterns {
  const inLine = formats.map((pattern) => new RegExp(String.raw`(?<![^\s|])\[?${pattern}(?!\d)\]?`, "i"));
  return {
    whole: [...formats, ANY_EPOCH].map((pattern) => new RegExp(`^${pattern}$`, "i")),
    inLine: [...inLine, LEADING_EPOCH],
    anyInLine: new RegExp(String.raw`(?:^|[\s|])\[?${anyOf([...formats, "1\\d{9}"])}`, "i"),
  };
}

function withPlainSpaces(text: string): string {
  return text.replace(/[\u00a0\u202f]/g, " ");
}
