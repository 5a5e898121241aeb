import { messageOf, parseJson } from "@logferry/logging/internal";
import { excerpt, isObject } from "../../values/json.js";
import { BadRecord } from "../parsed-record.js";

// The closing quote is optional, so that an unclosed string is not searched again from each later quote.
const STRING_OR_MISTAKE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)(?=\s*[,}\]])|,(?=\s*[}\]])/gs;

/** The object of a record's JSON text. Throws a {@link BadRecord}. */
export function parseObject(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = parseLeniently(text);
  } catch (error) {
    if (error instanceof RangeError) throw error;
    throw new BadRecord(`The record is not JSON: ${messageOf(error).toWellFormed()}.`);
  }
  if (!isObject(value)) throw new BadRecord(`The record is ${excerpt(value)}. Expected a JSON object.`);
  return value;
}

/** Parses JSON, or returns undefined if the text is not valid JSON. */
export function valueIfJson(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** Also accepts common mistakes that JSON forbids: Python's NaN and Infinity, and trailing commas. */
function parseLeniently(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return parseJson(text.replace(STRING_OR_MISTAKE, fixMistake));
  }
}

function fixMistake(found: string, number: string | undefined): string {
  if (number) return `"${number}"`;
  return found === "," ? "" : found;
}
