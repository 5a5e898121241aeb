// The optional last part of a time pattern can also match the first word of the message after it. This detects that.
import { now } from "./micros.js";
import type { Zone } from "./zone.js";
import { seasonalOffsetsOf } from "./zone-names.js";

const LAST_PART = / ([^\s:]+)$/;
const WORD = /^(?:[ap]\.?m\.?|z|utc|gmt)$/i;
// A number with a leading zero, or with the minutes of a zone, is surely an offset.
const SIGNED_NUMBER = /^[+-][1-9]\d(?!00|30|45)(?:\d\d)?$/;
const STARTS_WITH_MONTH = /^[a-z]{3} +\d/i;

/** An offset with one digit for its hours, as in GMT+1 and UTC-3:30. */
export const SHORT_OFFSET = /^[+-]\d(?::\d\d)?\b/;

/**
 * Returns where a time really ends, if its match took too much: as in "10:30 z-index is set", "10:30 -12 items are
 * left" and "Jan 5 10:30:45 2000 rows were read".
 */
export function correctedEndOf({ 0: text, index, input }: RegExpExecArray, zone: Zone): number | undefined {
  const last = LAST_PART.exec(text)?.[1];
  if (last === undefined) return undefined;
  const end = index + text.length;
  const isAmount = STARTS_WITH_MONTH.test(text) && isUnlikelyYear(last);
  return isAmount || beginsSentence(last, input.slice(end), zone) ? end - last.length - 1 : undefined;
}

function beginsSentence(last: string, after: string, zone: Zone): boolean {
  const isBeforeWord = /^ [a-z]/.test(after);
  if (SIGNED_NUMBER.test(last)) return isBeforeWord && !seasonalOffsetsOf(zone, now()).includes(Number(last));
  if (!WORD.test(last) || isShortOffset(last, after)) return false;
  const goesOn = last.endsWith(".") ? /^\w/ : /^[-./]\w/;
  return goesOn.test(after) || (last.toLowerCase() === "z" && isBeforeWord);
}

function isShortOffset(last: string, after: string): boolean {
  return (last === "UTC" || last === "GMT") && SHORT_OFFSET.test(after);
}

function isUnlikelyYear(text: string): boolean {
  return /^\d{4}$/.test(text) && (Number(text) <= 2000 || Number(text) > new Date().getUTCFullYear());
}
