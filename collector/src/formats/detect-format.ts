import { refusalOfBinary } from "./binary.js";
import { decode, detectEncoding } from "./encoding.js";
import type { LineContext, ReadOptions } from "./format.js";
import { linesOf, type TextForm } from "./log-lines.js";
import { layoutOf } from "./pieces.js";
import { START } from "./place.js";
import { PROFILED_LINES, profileOf } from "./profile.js";
import { NO_PROFILE } from "./read-formats.js";
import { tableOf } from "./tables/header.js";

/** How much of a log's start shows how it is written. */
export const SAMPLE_BYTES = 64 * 1024;

// So much of that shows its encoding and its layout, and whether it is text at all.
const START_BYTES = 4096;

/** What a user can say about a log. */
export interface LogOptions extends ReadOptions {
  readonly encoding?: string | undefined;
  /** What to tell the user to do about a time whose date or whose zone is ambiguous. */
  readonly remedies: Record<"date" | "zone", string>;
}

/** How one log is read. */
export interface DetectedFormat extends TextForm {
  readonly context: LineContext;
  readonly remedies: LogOptions["remedies"];
}

/** Thrown for an archive or another file that is no text. */
export class NotText extends Error {}

/** Decides how a log is read, from its first bytes. `name` is its file's, for the advice in a {@link NotText}. */
export function detectFormat(sample: Buffer, options: LogOptions, name = "FILE"): DetectedFormat {
  const start = sample.subarray(0, START_BYTES);
  const refusal = refusalOfBinary(start, name, options.encoding);
  if (refusal) throw new NotText(refusal);
  const encoding = detectEncoding(start) ?? options.encoding;
  const form = { encoding, layout: layoutOf(decode(start, encoding ?? "utf-8")) };

  const lines: string[] = [];
  for (const { text, whole } of linesOf(sample.subarray(0, SAMPLE_BYTES), START, form)) {
    if (whole || sample.length < SAMPLE_BYTES) lines.push(text);
    if (lines.length === PROFILED_LINES) break;
  }
  const { pattern, lenient, remedies } = options;
  const times = options.times.forOneLog();
  const table = form.layout === "json document" || pattern ? undefined : tableOf(lines, times.tolerant);
  const profile = table ? { ...NO_PROFILE, table } : profileOf(lines, { times, pattern });
  return { ...form, remedies, context: { times, pattern, lenient, profile } };
}

/** A survey that reads past ambiguous times. What it learns about the order of dates, the given one knows too. */
export function tolerant(survey: DetectedFormat): DetectedFormat {
  return { ...survey, context: { ...survey.context, times: survey.context.times.tolerant } };
}
