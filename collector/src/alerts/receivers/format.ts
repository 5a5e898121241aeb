// Formats a notification as text. Its labels and sample entries come from logs, so they are untrusted.
import { cutText } from "../../values/text.js";
import { describeLabels } from "../describe.js";
import type { Notification } from "../notification.js";

const ZERO_WIDTH_SPACE = "\u200b";
// The positions at which to break a mention, a link or a bare domain: after @ or <, inside :// and ](, after the dot of
// a host name, and after mailto: or tel:.
const BREAK_POSITIONS =
  /(?<=[@<])(?=\S)|(?<=:)(?=\/\/)|(?<=\])(?=[(:])|(?<=[\p{L}\p{N}]\.)(?=\p{L}{2})|(?<=\b(?:mailto|tel):)/giu;

/**
 * Puts text on one line, and inserts zero-width spaces so that chat and mail programs find no mention or link in it.
 */
export function defang(text: string): string {
  return text
    .replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, " ")
    .replace(BREAK_POSITIONS, ZERO_WIDTH_SPACE);
}

/** Returns a title such as `Firing: Too many errors (service=api)`. */
export function titleOf({ status, repeat, alert, labels }: Notification, length: number): string {
  const state = status === "resolved" ? "Resolved" : repeat ? "Still firing" : "Firing";
  const named = describeLabels(labels);
  return cutText(defang(`${state}: ${alert.name}${named && ` (${named})`}`), length);
}

/** Returns the summary of the measured values, and their time range. */
export function detailsOf({ status, summary, from, to, late }: Notification): string {
  const formatTime = (time: string) => time.slice(0, 19).replace("T", " ");
  const range = `From ${formatTime(from)} to ${formatTime(to)} UTC${late ? ", in records that arrived late" : ""}.`;
  return `${status === "resolved" ? "Last match: " : ""}${cutText(defang(summary), 600)}\n${range}`;
}

/** Returns one line for each sample entry. */
export function entryLinesOf({ entries }: Notification): string[] {
  return entries.map(({ timestamp, level, service, message }) =>
    cutText(defang(`${timestamp.slice(11, 19)} ${level.toUpperCase()} ${service} ${message}`), 400),
  );
}

/** Returns the whole body: the details, and then the sample entries. */
export function textOf(notification: Notification): string {
  return [detailsOf(notification), entryLinesOf(notification).join("\n")].filter(Boolean).join("\n\n");
}
