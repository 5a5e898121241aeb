import { stringifyJson } from "../record/json.js";
import type { LogRecord } from "../record/record.js";
import type { Severity } from "../record/severity.js";
import { type Paint, printable } from "./terminal.js";

const BARE_WORD = /^[^\s"=]+$/;

/** A record for people to read: local time, severity, channel, message and fields, with any stack trace below. */
export function formatPretty(record: LogRecord, paint: Paint): string {
  const { "exception.stacktrace": stack, ...attributes } = record.attributes ?? {};
  const fields = { tag: record.tag, trace_id: record.trace_id, ...attributes };
  const [headline = "", ...rest] = record.body.split(/\r?\n/);
  const words = [
    paint("dim", localTime(new Date(record.timestamp))),
    paint(record.severity.toLowerCase() as Severity, record.severity.padEnd(5)),
    record.logger && paint("bold", printable(record.logger)),
    printable(headline),
    formatFields(fields, paint),
  ];
  const below = [...rest, ...(stack === undefined ? [] : String(stack).split(/\r?\n/))];
  return `${words.filter(Boolean).join(" ")}\n${below.map((line) => `    ${printable(line)}\n`).join("")}`;
}

/** Fields as `key=value` words, safe for a terminal. */
export function formatFields(fields: Record<string, unknown>, paint: Paint): string {
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      const text = typeof value === "string" && BARE_WORD.test(value) ? value : stringifyJson(value);
      return paint("dim", `${printable(key)}=`) + printable(text);
    })
    .join(" ");
}

function localTime(date: Date): string {
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, "0")}`;
}
