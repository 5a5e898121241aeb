// A notice as people read it. Its labels and its entries are log text, which anyone may have written.
import { cutText } from "../../values/text.js";
import { describeLabels } from "../describe.js";
import type { Notice } from "../notification.js";

const ZERO_WIDTH_SPACE = "\u200b";
// Where a mention, a link or a bare address would begin: after an @, inside :// and ]( and <…, and after a host's dot.
const LIVE_SPOT =
  /(?<=[@<])(?=\S)|(?<=:)(?=\/\/)|(?<=\])(?=[(:])|(?<=[\p{L}\p{N}]\.)(?=\p{L}{2})|(?<=\b(?:mailto|tel):)/giu;

/** Text on one line that no chat or mail program takes for a mention or a link. It looks as it did. */
export function inert(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, " ").replace(LIVE_SPOT, ZERO_WIDTH_SPACE);
}

/** Such as `Firing: Too many errors (service=api)`. */
export function titleOf({ status, repeat, alert, labels }: Notice, length: number): string {
  const state = status === "resolved" ? "Resolved" : repeat ? "Still firing" : "Firing";
  const named = describeLabels(labels);
  return cutText(inert(`${state}: ${alert.name}${named && ` (${named})`}`), length);
}

/** The figures, and when they held. */
export function detailsOf({ status, summary, from, to, late }: Notice): string {
  const clock = (time: string) => time.slice(0, 19).replace("T", " ");
  const stretch = `From ${clock(from)} to ${clock(to)} UTC${late ? ", in records that arrived late" : ""}.`;
  return `${status === "resolved" ? "It last held with: " : ""}${cutText(inert(summary), 600)}\n${stretch}`;
}

/** A line for each entry. */
export function linesOf({ entries }: Notice): string[] {
  return entries.map(({ timestamp, level, service, message }) =>
    cutText(inert(`${timestamp.slice(11, 19)} ${level.toUpperCase()} ${service} ${message}`), 400),
  );
}

/** The details, and then the entries. */
export function textOf(notice: Notice): string {
  return [detailsOf(notice), linesOf(notice).join("\n")].filter(Boolean).join("\n\n");
}
