import { describeBinary } from "./binary.js";
import { decode, detectEncoding } from "./encoding.js";
import type { LineContext, ReadOptions } from "./format.js";
import { linesOf, type TextForm } from "./log-lines.js";
import { layoutOf } from "./pieces.js";
import { START } from "./position.js";
import { PROFILED_LINES, profileOf } from "./profile.js";
import { NO_PROFILE } from "./read-formats.js";
import { tableOf } from "./tables/header.js";

/** How many of a log's first bytes are sampled to detect its format. */
export const SAMPLE_BYTES = 64 * 1024;

// How much of the sample is used to detect the encoding, the layout and binary files.
const START_BYTES = 4096;

/** The user's options for parsing a log. */
export interface LogOptions extends ReadOptions {
  readonly encoding?: string | undefined;
  /** What to suggest to the user when a date or a zone is ambiguous. */
  readonly hints: Record<"date" | "zone", string>;
}

/** The detected format of one log: all that is needed to parse any of its chunks. */
export interface DetectedFormat extends TextForm {
  readonly context: LineContext;
  readonly hints: LogOptions["hints"];
}

/** Thrown for an archive or any other binary file. */
export class NotText extends Error {}

/** Detects a log's format from its first bytes. `name` is the file's name, for the advice in a {@link NotText}. */
export function detectFormat(sample: Buffer, options: LogOptions, name = "FILE"): DetectedFormat {
  const start = sample.subarray(0, START_BYTES);
  const problem = describeBinary(start, name, options.encoding);
  if (problem) throw new NotText(problem);
  const encoding = detectEncoding(start) ?? options.encoding;
  const form = { encoding, layout: layoutOf(decode(start, encoding ?? "utf-8")) };

  const lines: string[] = [];
  for (const { text, whole } of linesOf(sample.subarray(0, SAMPLE_BYTES), START, form)) {
    if (whole || sample.length < SAMPLE_BYTES) lines.push(text);
    if (lines.length === PROFILED_LINES) break;
  }
  const { pattern, lenient, hints } = options;
  const times = options.times.forOneLog();
  const table = form.layout === "json document" || pattern ? undefined : tableOf(lines, times.tolerant);
  const profile = table ? { ...NO_PROFILE, table } : profileOf(lines, { times, pattern });
  return { ...form, hints, context: { times, pattern, lenient, profile } };
}

/**
 * Returns a format that skips ambiguous times instead of throwing. It shares its inferred date order with the original.
 */
export function tolerant(detected: DetectedFormat): DetectedFormat {
  return { ...detected, context: { ...detected.context, times: detected.context.times.tolerant } };
}
