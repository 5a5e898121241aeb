import type { LineContext, LineFormat } from "./format.js";
import { json } from "./json/json.js";
import { plain } from "./lines/plain/plain-line.js";
import { type ParsedRecord, textRecord } from "./parsed-record.js";
import { type Reading, readInFormats } from "./read-formats.js";
import { errorRecordOf } from "./traces.js";
import { bare, contextWithin, type Unwrapped, unwrap, within } from "./unwrap.js";

// The deepest real nesting is a cloud export of a systemd journal of a container's log.
const MAX_CARRIERS = 3;
// A longer embedded line is not parsed, so that a record never takes much longer to read than its JSON does.
const MAX_CARRIED_CHARACTERS = 32 * 1024;

/** Reads a line that has no wrapper left, in the first format that fits it. Throws an `AmbiguousTime`. */
export function readUnwrapped({ text, wrapping }: Unwrapped, context: LineContext, depth = 0): Reading | undefined {
  const inner = contextWithin(wrapping, context);
  const reading = readInFormats(text, inner) ?? readPlain(text, inner);
  if (!reading?.records.some(({ carriesLine }) => carriesLine)) return reading;
  return { ...reading, records: reading.records.map((record) => withCarriedLine(record, context, depth)) };
}

function readPlain(text: string, context: LineContext): Reading | undefined {
  // Broken JSON has no level or time that can be trusted.
  const record = text.startsWith('{"') ? undefined : plain.read(text, context);
  return record && { format: plain, records: [record] };
}

/** Merges what a line's wrappers add into its record. */
export function wrapped({ wrapping }: Unwrapped, record: ParsedRecord, format: LineFormat | undefined): ParsedRecord {
  return wrapping ? within(wrapping, record, format === json) : record;
}

/**
 * Parses text that is known to be one record, such as a Loki or journald entry. The first line is parsed as usual, and
 * further lines are appended to the message. Text in no known format is all message. Throws an `AmbiguousTime`.
 */
export function readEntryText(
  text: string,
  context: LineContext,
  depth = 0,
): { record: ParsedRecord; isJson: boolean } {
  const lineEnd = text.trimStart().startsWith("{") ? -1 : text.search(/\r?\n/);
  const line = unwrap(bare(lineEnd < 0 ? text : text.slice(0, lineEnd)), context);
  const reading = readUnwrapped(line, context, depth);
  const [only] = reading?.records.length === 1 ? reading.records : [];
  const own = only ?? errorRecordOf(line.text) ?? textRecord(line.text);
  const record = wrapped(line, own, reading?.format);
  if (lineEnd >= 0) record.message += bare(text.slice(lineEnd)).text;
  return { record, isJson: only !== undefined && reading?.format === json };
}

/** Parses the line that a journald or cloud record embeds as its message. */
export function withCarriedLine(carrier: ParsedRecord, context: LineContext, depth = 0): ParsedRecord {
  if (!carrier.carriesLine || depth >= MAX_CARRIERS || carrier.message.length > MAX_CARRIED_CHARACTERS) return carrier;
  // The log's detected table and wrappers apply to the outer record, not to the embedded line.
  const profile = { formats: context.profile.formats, plainFormat: context.profile.plainFormat, wrappers: [] };
  const inner = { ...contextWithin(carrier, context), lenient: true, profile };
  const { record, isJson } = readEntryText(carrier.message.replace(/\r?\n$/, ""), inner, depth + 1);
  // A line of spans must not replace a record that has fields of its own.
  if (record.signalLine) return carrier;
  return Object.assign(within(carrier, record, isJson), { uncertainPart: carrier.uncertainPart });
}
