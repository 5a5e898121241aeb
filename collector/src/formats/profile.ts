import type { LineContext, Profile, ReadOptions } from "./format.js";
import { FORMATS } from "./lines/index.js";
import { detectPlainFormat } from "./lines/plain/plain-format.js";
import { NO_PROFILE, readInFormats } from "./read-formats.js";
import { most } from "./thresholds.js";
import { stageBegunBy } from "./traces.js";
import { bare, MAX_LAYERS, peelOne, type Unwrapped } from "./unwrap.js";
import { WRAPPERS } from "./wrappers/index.js";

/** How many lines are sampled to detect a log's format. */
export const PROFILED_LINES = 200;

// Longer lines are truncated in the sample to save time, except for JSON, which must stay whole.
const MAX_LINE_CHARACTERS = 2000;

/** Builds a log's profile from sample lines: first its wrappers, layer by layer, and then the formats inside them. */
export function profileOf(lines: readonly string[], options: ReadOptions): Profile {
  const times = options.times.tolerant;
  const contextOf = (profile: Profile): LineContext => ({ ...options, times, lenient: true, profile });
  let layer = lines.map((line) => bare(line.includes('{"') ? line : line.slice(0, MAX_LINE_CHARACTERS)));
  const innermost: Unwrapped[] = [];
  const wrappers: number[][] = [];
  while (layer.length > 0 && wrappers.length < MAX_LAYERS) {
    const texts = layer.map(({ text }) => text).filter(beginsRecord);
    wrappers.push(indexesOf(WRAPPERS, (wrapper) => wrapper.detect?.(texts, times)));
    const context = contextOf({ ...NO_PROFILE, wrappers });
    layer = layer.flatMap((line) => {
      const inner = peelOne(line, context);
      if (!inner) innermost.push(line);
      return inner ?? [];
    });
  }

  const printed = innermost.flatMap((line) => printedLines(line, contextOf(NO_PROFILE))).slice(0, PROFILED_LINES);
  const texts = printed.map(({ text }) => text).filter(beginsRecord);
  const formats = indexesOf(FORMATS, (format) => format.detect?.(texts, times));
  const context = contextOf({ ...NO_PROFILE, formats });
  const plainLines = texts.filter((text) => !stageBegunBy(text) && !readInFormats(text, context));
  const plainFormat = detectPlainFormat(plainLines, times);
  // If the wrapper supplies the time, a time in the middle of a line is only one that the message mentions.
  const isTimed = most(printed, ({ wrapping }) => wrapping?.timestamp);
  return {
    formats,
    wrappers,
    plainFormat: isTimed ? { ...plainFormat, hasLateTime: false, epochColumn: undefined } : plainFormat,
  };
}

/** Extracts the lines that a program printed, which journald and cloud records embed as their messages. */
function printedLines(line: Unwrapped, context: LineContext): Unwrapped[] {
  const records = line.text.startsWith("{") ? readInFormats(line.text, context)?.records : undefined;
  if (!records) return [line];
  const firstLineOf = (message: string) => message.slice(0, MAX_LINE_CHARACTERS).split("\n", 1)[0] ?? "";
  return records
    .filter(({ carriesLine }) => carriesLine)
    .map((record) => ({ ...bare(firstLineOf(record.message)), wrapping: record }));
}

function beginsRecord(text: string): boolean {
  return /^ ?\S/.test(text);
}

function indexesOf<Item>(items: readonly Item[], test: (item: Item) => unknown): number[] {
  return [...items.keys()].filter((index) => test(items[index] as Item));
}
