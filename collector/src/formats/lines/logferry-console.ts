import { parseTraceId } from "@logferry/logging/internal";
import type { LineFormat } from "../format.js";
import { formatOf, MESSAGE, pattern } from "../layout.js";
import type { ParsedRecord } from "../parsed-record.js";
import { most } from "../thresholds.js";
import { splitTrailingPairs } from "./trailing-fields.js";

const HEADING = String.raw`^(?<time>\d\d:\d\d:\d\d\.\d{3}) (?<level>TRACE|DEBUG|ERROR|FATAL|(?:INFO|WARN)(?=  )) {1,2}`;
const ANY_LINE = pattern`${HEADING}`;
// A word with a capital, or in capitals, begins a sentence.
const WITH_CHANNEL = pattern`${HEADING}(?<component>(?![A-Z][a-z]*\b(?!\.\w)|[A-Z]+\b)[A-Za-z@][\w.:/-]{0,199}(?<![:.]))(?: (?![-:] )${MESSAGE}|$)`;
const INDENT = "    ";

/** What Logferry's logger prints for people: the time of day, the level, the channel, the message and the fields. */
export const logferryConsole: LineFormat = formatOf({
  name: "logferry",
  pattern: WITH_CHANNEL,
  detect(lines) {
    const own = lines.filter((line) => ANY_LINE.test(line));
    const parts = own.map((line) => WITH_CHANNEL.exec(line)?.groups);
    // Other loggers' lines start the same way, but their first word is not a channel.
    const isConclusive = ({ component = "", message = "" }) => component.includes(".") || /\S=\S/.test(message);
    return most(parts, Boolean) && parts.some((groups) => groups && isConclusive(groups));
  },
  finish(record) {
    // With a leading space, an empty message also has the gap that separates it from the fields.
    record.message = ` ${record.message}`;
    takeFields(record, " ");
    record.message = record.message.slice(1);
  },
  extend(record, line) {
    if (line.startsWith(INDENT)) record.message += `\n${line.slice(INDENT.length)}`;
    return line.startsWith(INDENT);
  },
});

/** Moves the trailing `key=value` fields that Logferry prints after `gap` from the message into the record. */
export function takeFields(record: ParsedRecord, gap: string): void {
  const { before, fields } = splitTrailingPairs(record.message);
  if (!before.endsWith(gap) || Object.keys(fields).length === 0) return;
  const { tag, trace_id, ...attributes } = fields;
  record.message = before.slice(0, -gap.length);
  record.traceId = parseTraceId(trace_id);
  if (typeof tag === "string") record.tag = tag;
  else if (tag !== undefined) attributes.tag = tag;
  if (trace_id !== undefined && !record.traceId) attributes.trace_id = trace_id;
  record.attributes = { ...record.attributes, ...attributes };
}
